// The state of one ASP (RFC 4666 4.3), as it keeps it itself (the client) and as its peer does (the server).
// Each state lists the messages that it accepts; any other is answered with ERR and changes nothing.
import type { ErrorCode } from "./codes.ts";
import { covers } from "./destinations.ts";
import type { M3uaMessage, M3uaType } from "./message.ts";

type AspState = "ASP-DOWN" | "ASP-INACTIVE" | "ASP-ACTIVE";

export interface Asp {
  role: "client" | "server";
  state: AspState;
  /** Those that the client asks for, or that the server has activated. */
  routingContexts: number[];
  /** Another ASP has overridden this client, which waits until it is needed again. */
  standby?: boolean;
  /** Taken out of traffic: a client asks to be inactive, and a server activates nobody. */
  withdrawn?: boolean;
  /** A client that leaves it to the other IPSP to begin. */
  passive?: boolean;
  /** What a client asks for, and all that a server grants. */
  trafficMode?: "loadshare" | "override";
  aspIdentifier?: number;
  /** The only routing context that a server knows. Unset, it takes any. */
  knownContext?: number;
  /** Ours. Unset, we answer to any that is called. */
  pointCode?: number;
}

/** What the layer above is told: traffic, the state of destinations, and the peer's refusals. */
export type Indication = M3uaMessage<"DATA" | "DUNA" | "DAVA" | "DRST" | "SCON" | "DUPU" | "ERR">;

export interface Step {
  asp: Asp;
  send: M3uaMessage[];
  indication?: Indication;
}

/** Active at once on one link. */
const MAX_ROUTING_CONTEXTS = 256;

type Accepts = { [Type in M3uaType]?: (asp: Asp, message: M3uaMessage<Type>) => Step };

const stay = (asp: Asp, ...send: M3uaMessage[]): Step => ({ asp, send });
const ignore = (asp: Asp): Step => stay(asp);
const indicate = (asp: Asp, indication: Indication): Step => ({ asp, send: [], indication });
const refuse = (asp: Asp, errorCode: ErrorCode, routingContext?: number[]): Step =>
  stay(asp, { type: "ERR", errorCode, routingContext: routingContext?.slice(0, MAX_ROUTING_CONTEXTS) });

const ALWAYS: Accepts = {
  BEAT: (asp, beat) => stay(asp, { ...beat, type: "BEAT_ACK" }), // 4.3.4.6
  BEAT_ACK: ignore,
  NTFY: ignore, // 4.3.4.5
  ERR: indicate, // 3.8.1: never answered
};
const DESTINATION_STATES: Accepts = { DUNA: indicate, DAVA: indicate, DRST: indicate, SCON: indicate, DUPU: indicate }; // 4.5.2
const TRAFFIC: Accepts = {
  ...DESTINATION_STATES,
  DATA: indicate,
  DAUD: answerAudit,
};

/** 4.5.3. We relay nothing, so no point code but our own is available through us. */
function answerAudit(asp: Asp, { networkAppearance, routingContext, affectedPointCode }: M3uaMessage<"DAUD">): Step {
  const { pointCode } = asp;
  const others = pointCode === undefined ? [] : affectedPointCode.filter((range) => !covers(range, pointCode));
  const ours = pointCode === undefined ? affectedPointCode : [{ mask: 0, pointCode }];
  const scope = { networkAppearance, routingContext };
  const send: M3uaMessage[] = [];
  if (others.length < affectedPointCode.length) send.push({ type: "DAVA", ...scope, affectedPointCode: ours });
  if (others.length > 0) send.push({ type: "DUNA", ...scope, affectedPointCode: others });
  return { asp, send };
}

// The server takes each ASP for an application server of its own, whose state it notifies after the ack (4.3.4.5).
const SERVER: Record<AspState, Accepts> = {
  "ASP-DOWN": {
    ...ALWAYS,
    ASPUP: (asp) => serve(asp, "ASP-INACTIVE", { type: "ASPUP_ACK" }, { type: "NTFY", status: "asInactive" }), // 4.3.4.1
    ASPDN: takeDown, // 4.3.4.2
  },
  "ASP-INACTIVE": {
    ...ALWAYS,
    ASPUP: (asp) => stay(asp, { type: "ASPUP_ACK" }), // 4.3.4.1
    ASPDN: takeDown, // 4.3.4.2
    ASPAC: activate, // 4.3.4.3
    ASPIA: (asp, { routingContext }) => stay(asp, { type: "ASPIA_ACK", routingContext }), // 4.3.4.4
  },
  "ASP-ACTIVE": {
    ...ALWAYS,
    ...TRAFFIC,
    ASPUP: (asp) => serve(asp, "ASP-INACTIVE", { type: "ASPUP_ACK" }, { type: "ERR", errorCode: "unexpectedMessage" }), // 4.3.4.1
    ASPDN: takeDown, // 4.3.4.2
    ASPAC: activate, // 4.3.4.3
    ASPIA: deactivate, // 4.3.4.4
  },
};

function serve(asp: Asp, state: "ASP-DOWN" | "ASP-INACTIVE", ...send: M3uaMessage[]): Step {
  return { asp: { ...asp, state, routingContexts: [] }, send };
}

function takeDown(asp: Asp): Step {
  return serve(asp, "ASP-DOWN", { type: "ASPDN_ACK" });
}

function activate(asp: Asp, { trafficModeType, routingContext }: M3uaMessage<"ASPAC">): Step {
  if (asp.withdrawn) return refuse(asp, "refusedManagementBlocking", routingContext);
  const otherMode = asp.trafficMode && trafficModeType && trafficModeType !== asp.trafficMode;
  if (otherMode || typeof trafficModeType === "number")
    return refuse(asp, "unsupportedTrafficModeType", routingContext);
  const unknown = asp.knownContext === undefined ? [] : routingContext?.filter((each) => each !== asp.knownContext);
  if (unknown?.length) return refuse(asp, "invalidRoutingContext", unknown);
  const routingContexts = [...new Set([...asp.routingContexts, ...(routingContext ?? [])])];
  if (routingContexts.length > MAX_ROUTING_CONTEXTS) return refuse(asp, "refusedManagementBlocking", routingContext);
  const send: M3uaMessage[] = [{ type: "ASPAC_ACK", trafficModeType, routingContext }];
  if (asp.state !== "ASP-ACTIVE" || routingContexts.length > asp.routingContexts.length) {
    send.push({ type: "NTFY", status: "asActive", routingContext });
  }
  return { asp: { ...asp, state: "ASP-ACTIVE", routingContexts }, send };
}

/** Nothing is held back for an inactive ASP, so its application server skips AS-PENDING. */
function deactivate(asp: Asp, { routingContext }: M3uaMessage<"ASPIA">): Step {
  const routingContexts = routingContext
    ? asp.routingContexts.filter((active) => !routingContext.includes(active))
    : [];
  return {
    asp: { ...asp, state: routingContexts.length ? "ASP-ACTIVE" : "ASP-INACTIVE", routingContexts },
    send: [
      { type: "ASPIA_ACK", routingContext },
      { type: "NTFY", status: "asInactive", routingContext },
    ],
  };
}

// The client works its way to ASP-ACTIVE until it is withdrawn. Acks of requests that it repeated are ignored.
const CLIENT: Record<AspState, Accepts> = {
  "ASP-DOWN": {
    ...ALWAYS,
    ERR: refusal,
    ASPUP_ACK: (asp) => enter(asp, "ASP-INACTIVE"), // 4.3.4.1
    ASPDN_ACK: ignore, // 4.3.4.2
  },
  "ASP-INACTIVE": {
    ...ALWAYS,
    ...DESTINATION_STATES, // 4.5.1: they may come before the ack
    ERR: refusal,
    DATA: ignore, // 3.8.1
    ASPUP_ACK: ignore, // 4.3.4.1
    ASPDN_ACK: (asp) => enter(asp, "ASP-DOWN"), // 4.3.4.2
    ASPAC_ACK: (asp) => enter(asp, "ASP-ACTIVE"), // 4.3.4.3
    ASPIA_ACK: ignore, // 4.3.4.4
    NTFY: (asp, { status }) =>
      asp.standby && (status === "asPending" || status === "asInactive") ? enter(asp, "ASP-INACTIVE") : stay(asp), // 4.3.4.5
  },
  "ASP-ACTIVE": {
    ...ALWAYS,
    ...TRAFFIC,
    ASPUP_ACK: (asp) => enter(asp, "ASP-INACTIVE", { type: "ERR", errorCode: "unexpectedMessage" }), // 4.3.4.1
    ASPDN_ACK: (asp) => enter(asp, "ASP-DOWN"), // 4.3.4.2
    ASPAC_ACK: ignore, // 4.3.4.3
    ASPIA_ACK: (asp) => enter(asp, "ASP-INACTIVE"), // 4.3.4.4
    NTFY: (asp, { status }) =>
      stay(status === "alternateAspActive" ? { ...asp, state: "ASP-INACTIVE", standby: true } : asp), // 4.3.4.3
  },
};

function enter({ standby: _, ...rest }: Asp, state: AspState, ...first: M3uaMessage[]): Step {
  const asp = { ...rest, state };
  const request = pendingRequest(asp);
  return { asp, send: request ? [...first, request] : first };
}

/** A peer that still holds us active from before a crash calls our ASPUP unexpected, and acks it too (4.3.4.1). */
function refusal(asp: Asp, error: M3uaMessage<"ERR">): Step {
  return error.errorCode === "unexpectedMessage" ? stay(asp) : indicate(asp, error);
}

/** What a client sends at the start, and again whenever T(ack) runs out. */
export function pendingRequest(asp: Asp): M3uaMessage | undefined {
  const { role, state, routingContexts, aspIdentifier, trafficMode: trafficModeType } = asp;
  const routingContext = routingContexts.length ? routingContexts : undefined;
  if (role === "server") return undefined;
  if (state === "ASP-ACTIVE") return asp.withdrawn ? { type: "ASPIA", routingContext } : undefined;
  if (asp.standby || asp.withdrawn || asp.passive) return undefined;
  return state === "ASP-DOWN" ? { type: "ASPUP", aspIdentifier } : { type: "ASPAC", trafficModeType, routingContext };
}

const ROUTING_KEY_MANAGEMENT: M3uaType[] = ["REG_REQ", "REG_RSP", "DEREG_REQ", "DEREG_RSP"];

export function stepAsp(asp: Asp, message: M3uaMessage): Step {
  const accept = (asp.role === "server" ? SERVER : CLIENT)[asp.state][message.type];
  if (accept) return accept(asp, message as never);
  if (ROUTING_KEY_MANAGEMENT.includes(message.type)) return refuse(asp, "unsupportedMessageClass"); // 4.4.1
  return refuse(asp, "unexpectedMessage", "routingContext" in message ? message.routingContext : undefined); // 3.8.1
}
