// What is agreed with a host operator. Parsing fills in the defaults and turns point codes into numbers; the result is
// plain JSON that parses to itself.
import { isIP } from "node:net";
import { z } from "zod";
import { SERVED_CONTEXTS } from "../../layers/platform/machines.ts";
import { capContext } from "../../layers/ss7/cap/contexts.ts";
import { operations as capOperations } from "../../layers/ss7/cap/operations.ts";
import { operations as mapOperations } from "../../layers/ss7/map/operations.ts";
import { pointCodeForms, pointCodeOf } from "../../layers/ss7/sccp/variant.ts";

/** `Route.peer` of a message from one of our own global titles to another. */
export const SELF = "self";

const port = z.int().min(1).max(65535);
const ssn = z.int().min(2).max(254);
const transport = z.enum(["sctp", "tcp"]).default("sctp");
const milliseconds = z.int().min(10).max(600_000);
const pointCode = z.union([z.number(), z.string()], 'expected a point code: a number, or text such as "2-100-5"');
const pointCodes = z.array(pointCode).min(1).max(1024);
const globalTitle = z.string().regex(/^\+\d{1,15}$/, 'expected "+" and up to 15 digits');
const prefix = z.string().regex(/^\+\d{0,15}$/, 'expected "+" and up to 15 digits; "+" alone matches every title');
const context = z
  .string()
  .refine((oid) => SERVED_CONTEXTS.includes(oid), 'expected a context that we serve, such as "0.4.0.0.1.0.50.1"');
const operation = z
  .string()
  .refine(
    (name) => Object.hasOwn(capOperations, name) || Object.hasOwn(mapOperations, name),
    'expected an operation of CAP or MAP, such as "initialDP"',
  );

/** Each ends where its operations' timers do (TS 29.002 17.1.2). */
const mediumTimer = z.int().min(1_000).max(30_000).optional();
const MapTimers = z.strictObject({
  answer: mediumTimer,
  subscriberInfo: mediumTimer,
  paging: mediumTimer,
  ussd: z.int().min(60_000).max(600_000).optional(),
});

const Peer = z.strictObject({
  name: z
    .string()
    .regex(/^[a-z\d][\w.-]{0,62}$/i, "expected up to 63 letters, digits, dots, dashes and underscores")
    .refine((name) => name !== SELF, `"${SELF}" is reserved`),
  /** With SCTP, the paths of one association. With TCP, tried in turn. */
  addresses: z
    .array(z.string().refine((address) => isIP(address) !== 0 && !address.includes("%"), "expected an IP address"))
    .min(1)
    .max(8),
  /** The port that we connect to. */
  port: port.default(2905),
  /** The port that we connect from, for a peer that knows its ASPs by it. */
  localPort: port.optional(),
  transport,
  /** Who opens the association. */
  initiator: z.enum(["caravan", "peer"]).default("caravan"),
  /** What we are to it: an ASP of a signalling gateway, or one of two IPSPs (RFC 4666 1.5). */
  mode: z.enum(["asp", "ipsp"]).default("asp"),
  /** Between IPSPs: whether one ASPAC opens both directions, or each side sends its own (4.3). */
  exchange: z.enum(["single", "double"]).default("single"),
  routingContext: z.uint32().optional(),
  networkAppearance: z.uint32().optional(),
  aspIdentifier: z.uint32().optional(),
  /** Unset, ASPAC names none and the peer's own setting holds. */
  trafficMode: z.enum(["loadshare", "override"]).optional(),
  /** Of the peers that reach a point code, those with the lowest number share its traffic. */
  priority: z.int().min(0).max(255).default(0),
  /** Those that it may send from and that we reach through it. The first one translates global titles for us. */
  pointCodes,
  /** The calling titles that it may send from, and the titles that we reach through it. */
  globalTitlePrefixes: z.array(prefix).max(4096).default([]),
  /** The application contexts in which it may begin a dialogue. Unset, all of CAP's and none of MAP's. */
  contexts: z.array(context).optional(),
  /** The operations that it may invoke, by their ASN.1 names. Unset, all that a dialogue's context has. */
  operations: z.array(operation).optional(),
  /** The application context of a Begin that has no dialogue portion. */
  defaultContext: context.optional(),
  /** Leaves protocol-version out of the dialogue portions that it is sent. */
  omitProtocolVersion: z.boolean().default(false),
  /** The operation code of the ContinueWithArgument that it is sent in phase 3. Unset, 56. */
  continueWithArgumentCode: z.literal([56, 88]).optional(),
  /** How long MAP waits for the nodes behind it. */
  mapTimers: MapTimers.optional(),
});

/** One operator's nodes, whichever peers lead to them. */
const Operator = z.strictObject({
  name: z.string().min(1).max(63),
  globalTitlePrefixes: z.array(prefix).max(4096).default([]),
  /** For its nodes that call with no title. */
  pointCodes: z.array(pointCode).max(1024).default([]),
  /** The subscribers whose HLR it has. */
  imsiPrefixes: z.array(z.string().regex(/^\d{5,15}$/, "expected 5 to 15 digits")).default([]),
  /** Its gsmSRFs and assisting gsmSSFs may join a call in any network. */
  assists: z.boolean().default(false),
});

/** When new dialogues are shed, and what they are told. */
const Overload = z.strictObject({
  /** With an abort, the switch applies the CSI's default handling. */
  handling: z.enum(["abort", "release", "continue"]).default("abort"),
  inFlight: z.int().min(1).max(10_000).default(2_000),
  dialogues: z.int().min(1).max(10_000_000).default(500_000),
  loopDelay: milliseconds.default(250),
  /** Each host has a default of its own. */
  settlementLag: milliseconds.optional(),
});
export type OverloadConfig = z.output<typeof Overload>;
export const DEFAULT_OVERLOAD: OverloadConfig = Overload.parse({});

/** Q.714 2.4. The longest prefix wins. */
const Translation = z.strictObject({
  prefix,
  /** Unset, the rule holds for every translation type. */
  translationType: z.int().min(0).max(255).optional(),
  pointCodes,
  /** The first point code that is available, or all of them by SLS. */
  sharing: z.enum(["dominant", "loadshare"]).default("dominant"),
  /** "ssn" when the point code is the destination itself and translates no further. */
  routeOn: z.enum(["gt", "ssn"]).default("gt"),
  /** Replaces the called subsystem number. */
  ssn: ssn.optional(),
});

/** RFC 9260 16, with defaults short enough that a dead path is left well within Tssf. Times are milliseconds. */
const Sctp = z
  .strictObject({
    rtoInitial: milliseconds.default(500),
    rtoMin: milliseconds.default(250),
    rtoMax: milliseconds.default(1000),
    heartbeatInterval: milliseconds.default(1000),
    sackDelay: z.int().min(1).max(500).default(50),
    pathMaxRetransmissions: z.int().min(1).max(100).default(2),
    associationMaxRetransmissions: z.int().min(1).max(100).default(8),
    /** Stream 0 carries management; DATA takes one of the others by its SLS. */
    streams: z.int().min(2).max(257).default(17),
  })
  .refine(
    ({ rtoMin, rtoInitial, rtoMax }) => rtoMin <= rtoInitial && rtoInitial <= rtoMax,
    "expected rtoMin <= rtoInitial <= rtoMax",
  );

export const DEFAULT_SCTP: SctpConfig = Sctp.parse({});

const Fields = z.strictObject({
  variant: z.enum(["itu", "ansi"]).default("itu"),
  pointCode,
  /** 0 is international and 2 national. */
  networkIndicator: z.int().min(0).max(3).default(2),
  globalTitles: z.strictObject({
    gsmScf: globalTitle,
    msc: globalTitle.optional(),
    sgsn: globalTitle.optional(),
    hlr: globalTitle.optional(),
  }),
  capSsns: z.array(ssn).min(1).default([146]),
  /** For the peers that connect to us. Port 0 takes any that is free. */
  listen: z.strictObject({ port: z.int().min(0).max(65535).default(2905), transport }).optional(),
  peers: z.array(Peer).max(64).default([]),
  translations: z.array(Translation).max(4096).default([]),
  networks: z.array(Operator).max(1024).default([]),
  overload: Overload.prefault({}),
  /** Milliseconds between M3UA heartbeats; a link silent for two of them is closed. 0 sends none. */
  heartbeatInterval: z.union([z.literal(0), milliseconds]).default(10_000),
  sctp: Sctp.prefault({}),
});

type Complain = (path: (string | number)[], message: string) => void;

export const SignallingConfig = Fields.transform((fields, { issues }) => {
  const complain: Complain = (path, message) => issues.push({ code: "custom", input: fields, path, message });
  const { variant } = fields;
  const code = (value: number | string, ...path: (string | number)[]): number => {
    const number = pointCodeOf(value, variant);
    if (number === undefined)
      complain(path, `expected an ${variant.toUpperCase()} point code: ${pointCodeForms(variant)}`);
    return number ?? Number.NaN;
  };
  const numbered = <Item extends { pointCodes: (number | string)[] }>(
    items: Item[],
    list: string,
  ): (Omit<Item, "pointCodes"> & { pointCodes: number[] })[] =>
    items.map((item, index) => ({
      ...item,
      pointCodes: item.pointCodes.map((value, at) => code(value, list, index, "pointCodes", at)),
    }));

  const own = code(fields.pointCode, "pointCode");
  const peers = numbered(fields.peers, "peers");
  const translations = numbered(fields.translations, "translations");
  const networks = numbered(fields.networks, "networks");
  checkPeers(fields, complain);
  for (const [index, { pointCodes }] of peers.entries()) {
    if (pointCodes.some((each) => each === own)) complain(["peers", index, "pointCodes"], `${own} is our own`);
  }
  const reached = new Set(peers.flatMap(({ pointCodes }) => pointCodes));
  for (const [index, { pointCodes }] of translations.entries()) {
    const stray = pointCodes.find((each) => !reached.has(each) && !Number.isNaN(each));
    if (stray !== undefined) complain(["translations", index, "pointCodes"], `no peer has point code ${stray}`);
  }
  return { ...fields, pointCode: own, peers, translations, networks };
});

function checkPeers({ peers, listen }: z.output<typeof Fields>, complain: Complain): void {
  for (const [index, peer] of peers.entries()) {
    const fault = (field: string, message: string): void => complain(["peers", index, field], message);
    const earlier = peers.slice(0, index);
    if (earlier.some(({ name }) => name === peer.name)) fault("name", `another peer is called "${peer.name}"`);
    if (peer.exchange === "double" && peer.mode !== "ipsp") fault("exchange", 'a double exchange needs mode "ipsp"');
    if (new Set(peer.addresses.map(isIP)).size > 1) fault("addresses", "expected all IPv4 or all IPv6");
    if (peer.localPort && peer.localPort === listen?.port && peer.transport === listen.transport) {
      fault("localPort", "we listen on this port, so we cannot also connect from it");
    }
    const { defaultContext: assumed, contexts } = peer;
    if (assumed && !(contexts ? contexts.includes(assumed) : capContext(assumed))) {
      fault("defaultContext", "expected one of the contexts that the peer may use");
    }
    if (peer.initiator !== "peer") continue;
    if (listen?.transport !== peer.transport) {
      fault("initiator", `a peer that connects to us needs "listen" with transport "${peer.transport}"`);
    }
    const twin = earlier.find(
      ({ initiator, addresses }) => initiator === "peer" && addresses.some((each) => peer.addresses.includes(each)),
    );
    if (twin) fault("addresses", `"${twin.name}" connects from the same address, so the two cannot be told apart`);
  }
}

export type SignallingConfig = z.output<typeof SignallingConfig>;
export type PeerConfig = SignallingConfig["peers"][number];
export type SctpConfig = z.output<typeof Sctp>;

/** Throws an error that lists each fault with its place. */
export function parseSignallingConfig(value: unknown): SignallingConfig {
  const { data, error } = SignallingConfig.safeParse(value);
  if (error) throw new Error(`The signalling configuration is not valid:\n${z.prettifyError(error)}`);
  return data;
}
