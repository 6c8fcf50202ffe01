// The fields of a subscriber that bear on calls. The limits are those of TS 29.002 17.7.1.
import { z } from "zod";
import {
  BARRING_SERVICES,
  type Criteria,
  FORWARDING_SERVICES,
  MOST_FEATURES,
  O_TRIGGER_POINTS,
  type OCsi,
  T_TRIGGER_POINTS,
  type TCsi,
  type Trigger,
} from "../../../layers/camel/subscription/call.ts";
import { ODB_GENERAL, ODB_HPLMN } from "../../../layers/ss7/map/codes.ts";
import { E164, integer, ServiceKey, text } from "../http/fields.ts";

const Octet = text(/^[0-9a-f]{2}$/, "one octet in lower-case hex");
export const BasicService = z.union(
  [z.strictObject({ "ext-Teleservice": Octet }), z.strictObject({ "ext-BearerService": Octet })],
  'must be like {"ext-Teleservice":"11"} or {"ext-BearerService":"1f"}',
);
export const Dialled = text(/^(\+\d{1,15}|[\d*#]{1,15})$/, '"+" and up to 15 digits, or up to 15 digits, "*" or "#"');
export const Interlock = text(/^[0-9a-f]{8}$/, "four octets in lower-case hex");
export const CugIndex = integer(0, 32767);
export const Carrier = text(/^\d{3,4}$/, "a carrier identification code of 3 or 4 digits");
export const Cause = integer(1, 127);

export const some = <T extends z.ZodType>(item: T, most: number): z.ZodArray<T> => z.array(item).min(1).max(most);

/** No two items may agree in what `keyOf` gives. */
export function distinct<T>(what: string, keyOf: (item: T) => unknown): z.core.$ZodCheck<T[]> {
  const check = (items: T[]): boolean =>
    new Set(items.map((item) => JSON.stringify(keyOf(item)))).size === items.length;
  return z.refine(check, `must not have the same ${what} twice`);
}

export const serviceLogic = {
  gsmScfAddress: E164,
  serviceKey: ServiceKey,
  defaultHandling: z.enum(["continue", "release"]),
};

export const csiState = {
  phase: z.literal([1, 2, 3, 4]),
  active: z.boolean().optional(),
  notificationToCSE: z.boolean().optional(),
};

const criteria = z
  .strictObject({
    destination: z
      .strictObject({
        match: z.enum(["enabling", "inhibiting"]),
        numbers: some(Dialled, 10).optional(),
        lengths: some(integer(1, 15), 3).optional(),
      })
      .refine(({ numbers, lengths }) => numbers ?? lengths, "must have numbers, lengths or both")
      .optional(),
    basicServices: some(BasicService, 5).optional(),
    callType: z.enum(["forwarded", "notForwarded"]).optional(),
    causes: some(Cause, 5).optional(),
  })
  .optional();

/** TS 22.078 5.2 and 6.2 */
const CRITERIA_AT: Record<string, string[]> = {
  collectedInfo: ["destination", "basicServices", "callType"],
  termAttemptAuthorized: ["basicServices"],
  routeSelectFailure: ["causes"],
  tBusy: ["causes"],
  tNoAnswer: ["causes"],
} satisfies Record<string, (keyof Criteria)[]>;

/** One object for both forms, so that a mistake is named by its field and not as a mismatch of alternatives. */
function bcsmCsi<Csi>(points: readonly [string, ...string[]]): z.ZodType<Csi, Csi> {
  const short = z.strictObject({ ...serviceLogic, criteria });
  const triggers = some(short.extend({ point: z.enum(points) }), points.length);
  return short
    .partial()
    .extend({ ...csiState, triggers: triggers.check(distinct("point", ({ point }) => point)).optional() })
    .superRefine((csi, context) => {
      const fault = (path: PropertyKey[], message: string): void => context.addIssue({ code: "custom", path, message });
      for (const field of short.keyof().options) {
        if (csi.triggers && csi[field] !== undefined) fault([field], "belongs in each of the triggers");
        if (!csi.triggers && csi[field] === undefined && field !== "criteria") fault([field], "is required");
      }
      const check = (
        { point, criteria = {} }: Pick<Trigger<string>, "point" | "criteria">,
        path: PropertyKey[],
      ): void => {
        if (point !== points[0] && csi.phase < 3) fault([...path, "point"], "needs phase 3 or 4");
        for (const name of Object.keys(criteria)) {
          if (!CRITERIA_AT[point]?.includes(name)) fault([...path, "criteria", name], `does not apply at ${point}`);
          else if (csi.phase < 2) fault([...path, "criteria", name], "needs phase 2 or later");
        }
      };
      check({ point: points[0], criteria: csi.criteria }, []);
      for (const [index, trigger] of csi.triggers?.entries() ?? []) check(trigger, ["triggers", index]);
    }) as unknown as z.ZodType<Csi, Csi>;
}

export const DialledCsi = z.strictObject({
  ...csiState,
  phase: z.literal([3, 4]),
  services: some(z.strictObject({ dialledNumber: Dialled, ...serviceLogic }), 10),
});

const terminating = bcsmCsi<TCsi>(T_TRIGGER_POINTS);

export const callCsis = {
  o: bcsmCsi<OCsi>(O_TRIGGER_POINTS).optional(),
  t: terminating.optional(),
  vt: terminating.refine(({ phase }) => phase > 2, { path: ["phase"], error: "must be 3 or 4" }).optional(),
  d: DialledCsi.optional(),
  n: DialledCsi.optional(),
};

const feature = { basicService: BasicService.optional(), active: z.boolean().optional() };
const oncePerGroup = distinct<{ service: string; basicService?: unknown }>(
  "service and basic service",
  ({ service, basicService }) => [service, basicService],
);

const Forwarding = z
  .strictObject({
    service: z.enum(FORWARDING_SERVICES),
    ...feature,
    to: Dialled.optional(),
    noReplySeconds: integer(5, 30).optional(),
  })
  .refine(({ to, active }) => to ?? active === false, { path: ["to"], error: "is required while it is active" });

const Group = z.strictObject({
  index: CugIndex,
  interlock: Interlock,
  barred: z.enum(["incoming", "outgoing"]).optional(),
  basicServices: some(BasicService, 32).optional(),
});

export const callServices = {
  callForwarding: z.array(Forwarding).max(MOST_FEATURES).check(oncePerGroup).optional(),
  callBarring: z
    .array(z.strictObject({ service: z.enum(BARRING_SERVICES), ...feature }))
    .max(MOST_FEATURES)
    .check(oncePerGroup)
    .optional(),
  odb: z
    .array(z.enum([...ODB_GENERAL, ...ODB_HPLMN]))
    .check(distinct("category", String))
    .optional(),
  notificationToCSE: z
    .array(z.enum(["callForwarding", "callBarring", "odb"]))
    .max(3)
    .optional(),
  cug: z
    .strictObject({
      groups: some(Group, 10).check(distinct("index", ({ index }) => index)),
      preferential: CugIndex.optional(),
      outgoingAccess: z.boolean().optional(),
      incomingAccess: z.boolean().optional(),
    })
    .refine(
      ({ groups, preferential }) => preferential === undefined || groups.some(({ index }) => index === preferential),
      {
        path: ["preferential"],
        error: "must be the index of one of the groups",
      },
    )
    .optional(),
  carrier: Carrier.optional(),
  adviceOfCharge: z.boolean().optional(),
};
