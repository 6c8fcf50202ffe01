// Valid messages of every layer: each operation, result and error of each context, filled in from its schema.
import { capContexts } from "../../layers/ss7/cap/contexts.ts";
import { EncodeError } from "../../layers/ss7/errors.ts";
import { encodeM3ua } from "../../layers/ss7/m3ua/message.ts";
import { mapContexts } from "../../layers/ss7/map/contexts.ts";
import { addressOf } from "../../layers/ss7/sccp/address.ts";
import { encodeManagement } from "../../layers/ss7/sccp/management.ts";
import { encodeSccp, returned } from "../../layers/ss7/sccp/message.ts";
import { segment } from "../../layers/ss7/sccp/segmentation.ts";
import { ansiForm } from "../../layers/ss7/sccp/titles.ts";
import { encodeTcap } from "../../layers/ss7/tcap/message.ts";
import { abort, dialogueResponse, newTransaction, providerAbort } from "../../layers/ss7/tcap/transaction.ts";
import { examples } from "../layers/ss7/cap/examples.ts";
import { EXAMPLES } from "../layers/ss7/m3ua/examples.ts";
import { component, parametersOf } from "../layers/ss7/parameters.ts";
import { CONTEXTS, IMSI, initialDP, MscDialogue } from "../support/cap.ts";

export const MSC = addressOf("+999010002", 146);
export const SCF = addressOf("+999000001", 146);

export const opening = (context) => ({ dialogueRequest: { "application-context-name": context } });
export const accepting = (context) => dialogueResponse(context, "accepted", { "dialogue-service-user": "null" });

/** So that an example finds the subscriber and the service. */
const ours = (value) =>
  value === undefined
    ? value
    : JSON.parse(JSON.stringify(value), (name, part) =>
        /^imsi$/i.test(name) ? IMSI : name === "serviceKey" ? 1 : part,
      );

function encodes(message) {
  try {
    return encodeTcap(message).length < 3000;
  } catch (error) {
    if (error instanceof EncodeError) return false;
    throw error;
  }
}

/** By context: the components that each side may send. */
export const COMPONENTS = new Map(
  [...capContexts, ...mapContexts].map((context) => {
    const all = parametersOf([context], "version").flatMap(({ role, name, type }) =>
      (type ? examples(type.at(context.version).jsonSchema()).slice(0, 12) : [undefined])
        .map((value) => ({ name, made: component(role, name, ours(value)) }))
        .filter(({ made }) => encodes({ message: "end", dtid: "01", context: context.oid, components: [made] })),
    );
    const side = (invoked) =>
      all.filter(({ name, made }) => made.type !== "invoke" || invoked.includes(name)).map(({ made }) => made);
    return [context.oid, { context, initiator: side(context.initiator), responder: side(context.responder) }];
  }),
);

export const TCAP = [...COMPONENTS].flatMap(([context, { initiator, responder }]) => {
  const active = { ...newTransaction("01020304", context), state: "active", remoteId: "05" };
  const messages = [
    ...initiator.map((each) => ({
      message: "begin",
      otid: "01020304",
      dialogue: opening(context),
      components: [each],
    })),
    ...responder.map((each) => ({
      message: "continue",
      otid: "0506",
      dtid: "01",
      dialogue: accepting(context),
      components: [each],
    })),
    {
      message: "end",
      dtid: "01",
      components: [{ type: "reject", invokeId: 1, problem: { invoke: "mistypedArgument" } }],
    },
    abort(active, "no-reason-given"),
    providerAbort("01", "resourceLimitation"),
  ];
  return messages.map((message) => ({ context, bytes: encodeTcap({ ...message, context }) }));
});

const CALL = encodeTcap(new MscDialogue("0a", CONTEXTS[2]).message("begin", [initialDP()]));
const ADDRESSES = [
  MSC,
  { routeOn: "ssn", ssn: 146 },
  { routeOn: "ssn", ssn: 146, pointCode: 2 },
  { routeOn: "gt", ssn: 146, globalTitle: { indicator: 2, translationType: 10, digits: "9990100020" } },
];

export const SCCP = ["itu", "ansi"].flatMap((variant) =>
  ADDRESSES.flatMap((address) => {
    const [called, calling] = variant === "ansi" ? [ansiForm(SCF), ansiForm(address)] : [SCF, address];
    const [udt] = segment(CALL, called, calling, () => 1, variant);
    const segments = segment(Buffer.concat([CALL, Buffer.alloc(400)]), called, calling, () => 1, variant);
    const long = { ...udt, type: "LUDT", hopCounter: 9, importance: 3 };
    const management = ["SSA", "SSP", "SST"].map((type) => ({
      ...udt,
      called: { ...called, ssn: 1 },
      data: encodeManagement({ type, ssn: 146, pointCode: type === "SST" ? 1 : 2 }, variant),
    }));
    const returns = [udt, segments[0], long].map((each) => returned(each, "mtpFailure"));
    return [udt, ...segments, long, ...management, ...returns].map((each) => ({
      variant,
      bytes: encodeSccp(each, variant),
    }));
  }),
);

export const dataOf = (data) =>
  encodeM3ua({
    type: "DATA",
    protocolData: { opc: 2, dpc: 1, serviceIndicator: 3, networkIndicator: 2, messagePriority: 0, sls: 5, data },
  });

export const M3UA = [
  ...EXAMPLES.map(({ message }) => encodeM3ua(message)),
  ...SCCP.slice(0, 10).map(({ bytes }) => dataOf(bytes)),
];
