// MAP's application contexts, and the operations that each side may invoke in them (TS 29.002 17.2.2 and 17.3).
import type { ApplicationContext, Protocol } from "../protocol.ts";
import { errors } from "./errors.ts";
import { type OperationName, operations } from "./operations.ts";

type MapVersion = 1 | 2 | 3;

interface Contract {
  /** The last arc but one of its identifier. The last is the version. */
  readonly arc: number;
  readonly versions: readonly MapVersion[];
  readonly initiator: readonly OperationName[];
  readonly responder?: readonly OperationName[];
}

const DOWNLOAD = ["insertSubscriberData", "activateTraceMode"] as const;
/** Either side may be the one that asks. */
const USSD = ["processUnstructuredSS-Request", "unstructuredSS-Request", "unstructuredSS-Notify"] as const;

const CONTRACTS = {
  networkLocUp: {
    arc: 1,
    versions: [1, 2, 3],
    initiator: ["updateLocation", "restoreData"],
    responder: [...DOWNLOAD, "forwardCheckSS-Indication"],
  },
  locationCancellation: { arc: 2, versions: [1, 2, 3], initiator: ["cancelLocation"] },
  roamingNumberEnquiry: { arc: 3, versions: [1, 2, 3], initiator: ["provideRoamingNumber"] },
  locationInfoRetrieval: { arc: 5, versions: [1, 2, 3], initiator: ["sendRoutingInfo"] },
  subscriberDataMngt: { arc: 16, versions: [1, 2, 3], initiator: ["insertSubscriberData", "deleteSubscriberData"] },
  networkUnstructuredSs: { arc: 19, versions: [2], initiator: USSD, responder: USSD },
  subscriberDataModificationNotification: { arc: 22, versions: [3], initiator: ["noteSubscriberDataModified"] },
  msPurging: { arc: 27, versions: [2, 3], initiator: ["purgeMS"] },
  subscriberInfoEnquiry: { arc: 28, versions: [3], initiator: ["provideSubscriberInfo"] },
  anyTimeInfoEnquiry: { arc: 29, versions: [3], initiator: ["anyTimeInterrogation"] },
  gprsLocationUpdate: { arc: 32, versions: [3], initiator: ["updateGprsLocation"], responder: DOWNLOAD },
  "ss-InvocationNotification": { arc: 36, versions: [3], initiator: ["ss-InvocationNotification"] },
  "mm-EventReporting": { arc: 42, versions: [3], initiator: ["noteMM-Event"] },
  anyTimeInfoHandling: {
    arc: 43,
    versions: [3],
    initiator: ["anyTimeSubscriptionInterrogation", "anyTimeModification"],
  },
} as const satisfies Record<string, Contract>;

/** A context's name, without "Context" and the version. */
export type MapKind = keyof typeof CONTRACTS;

export interface MapContext extends ApplicationContext {
  readonly kind: MapKind;
  readonly version: MapVersion;
  readonly initiator: readonly OperationName[];
  readonly responder: readonly OperationName[];
}

const protocol: Protocol = { name: "MAP", operations, errors };

function define(kind: MapKind, { arc, versions, initiator, responder = [] }: Contract): MapContext[] {
  return versions.map((version) => ({
    oid: `0.4.0.0.1.0.${arc}.${version}`,
    name: `${kind}Context-v${version}`,
    kind,
    version,
    protocol,
    implied: version === 1,
    initiator: initiator.filter((name) => version > 1 || name !== "restoreData"),
    responder,
  }));
}

/** Each kind's versions are in rising order. */
export const mapContexts: readonly MapContext[] = Object.entries(CONTRACTS).flatMap(([kind, contract]) =>
  define(kind as MapKind, contract),
);

const BY_OID = new Map(mapContexts.map((context) => [context.oid, context]));

export function mapContext(oid: string): MapContext | undefined {
  return BY_OID.get(oid);
}

/** Without a version, the latest. */
export function mapContextNamed<Kind extends MapKind>(
  kind: Kind,
  version?: (typeof CONTRACTS)[Kind]["versions"][number],
): MapContext {
  const context = mapContexts.findLast((each) => each.kind === kind && each.version === (version ?? each.version));
  if (!context) throw new Error(`MAP has no version ${version} of the context ${kind}`);
  return context;
}

/** A Begin without a dialogue portion is of version 1, and its first operation implies the context (table 15.2/1). */
export function impliedContext(operation: string | number): MapContext | undefined {
  const begins = (name: OperationName): boolean => name === operation || operations[name].code === operation;
  return mapContexts.find(({ implied, initiator }) => implied && initiator.some(begins));
}
