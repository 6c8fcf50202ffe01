// Whole messages as JSON, each layer around the next. A payload that the next layer cannot read stays hex.
import { checkObject, DecodeError, EncodeError, expected, within } from "../../layers/ss7/errors.ts";
import { fromHex, toHex } from "../../layers/ss7/hex.ts";
import { decodeM3ua, encodeM3ua, type M3uaMessage } from "../../layers/ss7/m3ua/message.ts";
import { decodeSccp, encodeSccp, type SccpMessage } from "../../layers/ss7/sccp/message.ts";
import { Reassembler } from "../../layers/ss7/sccp/reassembly.ts";
import type { Variant } from "../../layers/ss7/sccp/variant.ts";
import { contextNameOf } from "../../layers/ss7/tcap/dialogue-portion.ts";
import { decodeTcap, encodeTcap, envelopeOf, faultOf, type TcapMessage } from "../../layers/ss7/tcap/message.ts";

export const LAYERS = ["tcap", "sccp", "m3ua"] as const;
export type Layer = (typeof LAYERS)[number];
export type Line = Record<string, unknown>;
type Label = { opc: number; dpc: number };

const SCCP_SERVICE = 3;
const CONTEXTS_KEPT = 100_000;
/** Lines have no clock, so each segment stands for this many milliseconds: the next must be among the next 1,000. */
const SEGMENT_TIME = 10;

/** Remembers each dialogue's context by its transaction ids, for the later messages that do not name it. */
export class LineDecoder {
  readonly variant: Variant;
  readonly #contexts = new Map<string | undefined, string>();
  readonly #reassembler = new Reassembler(() => {});
  #segments = 0;

  constructor(variant: Variant = "itu") {
    this.variant = variant;
  }

  /** `label` tells the segments of two SCCP messages apart. */
  decode(layer: Layer, bytes: Buffer, context?: string, label: Label = { opc: 0, dpc: 0 }): Line {
    if (layer === "tcap") return this.#tcap(bytes, context);
    const variant = this.variant === "itu" ? undefined : this.variant;
    return { layer, variant, ...(layer === "sccp" ? this.#sccp(bytes, label, context) : this.#m3ua(bytes, context)) };
  }

  #tcap(bytes: Buffer, given?: string): Line {
    const remembered = given ? undefined : this.#contexts.get(envelopeOf(bytes).dtid);
    let message = decodeTcap(bytes, given ?? remembered);
    // The id may since have gone to a dialogue of another kind.
    if (remembered && faultOf(message)) message = decodeTcap(bytes);
    const fault = faultOf(message);
    if (fault) throw new DecodeError(fault);
    if (message.otid && message.context) {
      if (this.#contexts.size >= CONTEXTS_KEPT) this.#contexts.clear();
      this.#contexts.set(message.otid, message.context);
    }
    return message.message === "begin" && !message.dialogue ? { ...message, dialogue: null } : { ...message };
  }

  /** A segment keeps its own data, and the last one also shows the whole message. */
  #sccp(bytes: Buffer, { opc, dpc }: Label, context?: string): Line {
    const sccp = decodeSccp(bytes, this.variant);
    const { data, ...message } = sccp;
    if (!sccp.segmentation || "returnCause" in sccp)
      return { ...message, ...payload("tcap", data, () => this.#tcap(data, context)) };
    const route = { local: sccp.called, remote: sccp.calling, opc, dpc, networkIndicator: 0, sls: 0 };
    const whole = this.#reassembler.accept(sccp, route, SEGMENT_TIME * this.#segments++);
    const inner = whole && payload("tcap", whole, () => this.#tcap(whole, context));
    return { ...message, ...inner, ...(whole !== data && { data: toHex(data) }) };
  }

  #m3ua(bytes: Buffer, context?: string): Line {
    const message = decodeM3ua(bytes);
    if (message.type !== "DATA") return message;
    const { data, ...label } = message.protocolData;
    const inner = label.serviceIndicator === SCCP_SERVICE ? () => this.#sccp(data, label, context) : undefined;
    return { ...message, protocolData: { ...label, ...payload("sccp", data, inner) } };
  }
}

function payload(layer: Layer, data: Buffer, decode: (() => Line) | undefined): Line {
  try {
    if (decode) return { [layer]: decode() };
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
  }
  return { data: toHex(data) };
}

export function encodeLine(line: unknown): Buffer {
  checkObject(line);
  const { layer = "tcap", variant = "itu", capture: _, ...message } = line;
  if ("error" in message) throw new EncodeError("this line is an error, not a message");
  if (!LAYERS.includes(layer as Layer)) throw within("layer", expected(`one of ${LAYERS.join(", ")}`, layer));
  if (variant !== "itu" && variant !== "ansi") throw within("variant", expected("itu or ansi", variant));
  return ENCODERS[layer as Layer](message, variant);
}

const ENCODERS: Record<Layer, (message: Line, variant: Variant) => Buffer> = {
  tcap(line) {
    const message = line as unknown as TcapMessage;
    const { context, dialogue } = message;
    if (context && (contextNameOf(dialogue) ?? context) !== context) {
      throw within("context", new EncodeError("differs from the one in the dialogue portion"));
    }
    if (message.message !== "begin" || dialogue !== undefined || !context) return encodeTcap(message);
    const dialogueRequest = { "protocol-version": ["version1" as const], "application-context-name": context };
    return encodeTcap({ ...message, dialogue: { dialogueRequest } });
  },
  sccp: (line, variant) => encodeSccp(withData("tcap", line, variant) as unknown as SccpMessage, variant),
  m3ua: (line, variant) =>
    encodeM3ua(
      (line.protocolData
        ? { ...line, protocolData: withData("sccp", line.protocolData, variant) }
        : line) as M3uaMessage,
    ),
};

function withData(layer: Layer, outer: unknown, variant: Variant): Line {
  checkObject(outer);
  const { [layer]: shown, data, ...rest } = outer;
  const inner = data !== undefined && rest.segmentation ? undefined : shown;
  try {
    if (inner === undefined) return { ...rest, data: fromHex(data) };
    checkObject(inner);
    return { ...rest, data: ENCODERS[layer](inner, variant) };
  } catch (error) {
    throw within(inner === undefined ? "data" : layer, error);
  }
}
