// A capture as the lines of `caravan decode`: one for each M3UA message, and for each SCCP message in M2UA or M2PA.
import { DecodeError } from "../../layers/ss7/errors.ts";
import type { Variant } from "../../layers/ss7/sccp/variant.ts";
import { type Frame, readFrames } from "../capture/file.ts";
import type { Input } from "../capture/input.ts";
import { datagramOf } from "../capture/ip.ts";
import { type Payload, Transports } from "../capture/transports.ts";
import type { Line, LineDecoder } from "./lines.ts";

const SCCP = 3;
/** A message's class and type. */
const [M2UA_DATA, M2PA_USER_DATA] = [0x0601, 0x0b01];
/** The octets before the SIO, by the tag of M2UA's protocol data: the second form has a priority octet. */
const M2UA_PROTOCOL_DATA: Record<number, number> = { 768: 0, 769: 1 };
/** The common header, BSN, FSN and a priority octet. */
const M2PA_HEADER = 17;

export async function* decodeCapture(input: Input, decoder: LineDecoder, context?: string): AsyncGenerator<Line> {
  const transports = new Transports();
  const unread = new Set<number>();
  let lines = 0;
  let last: Frame | undefined;

  function lineOf(frame: Frame, found: Payload | Error): Line[] {
    const time = new Date(Math.round(frame.at ?? Number.NaN)).toJSON() ?? undefined;
    const capture = { frame: frame.number, time };
    try {
      if (found instanceof Error) throw found;
      const { bytes, ...ends } = found;
      if (found.protocol === "m3ua")
        return [{ capture: { ...capture, ...ends }, ...decoder.decode("m3ua", bytes, context) }];
      const unit = signalUnitOf(found);
      if (!unit?.length || (unit.readUInt8(0) & 15) !== SCCP) return [];
      const { data, ...label } = labelOf(unit, decoder.variant);
      return [{ capture: { ...capture, ...ends, ...label }, ...decoder.decode("sccp", data, context, label) }];
    } catch (error) {
      if (error instanceof DecodeError) return [{ capture, error: error.message }];
      if (!(error instanceof RangeError)) throw error;
      return [{ capture, error: "a header runs past the end of its packet" }];
    }
  }

  function* linesOf(frame: Frame): Generator<Line> {
    try {
      const datagram = datagramOf(frame.linkType, frame.bytes);
      if (datagram) for (const payload of transports.read(datagram)) yield* lineOf(frame, payload);
    } catch (error) {
      // Once for a link type, and not for each of its frames.
      const ofLink = error instanceof DecodeError && error.message.startsWith("link type");
      if (!ofLink || !unread.has(frame.linkType)) yield* lineOf(frame, error as Error);
      if (ofLink) unread.add(frame.linkType);
    }
  }

  for await (const frame of readFrames(input)) {
    last = frame;
    for (const line of linesOf(frame)) {
      lines++;
      yield line;
    }
  }
  if (!last) throw new Error("The capture has no frames");
  for (const found of transports.finish()) yield* lineOf(last, found);
  if (!lines) throw new Error(`None of the capture's ${last.number} frames has M3UA, or SCCP in M2UA or M2PA`);
}

/** MTP3's message, from its service information octet on (RFC 3331 3.3.1.1, RFC 4165 2.3.1). */
function signalUnitOf({ protocol, bytes }: Payload): Buffer | undefined {
  const kind = bytes.readUInt16BE(2);
  if (protocol === "m2pa")
    return kind === M2PA_USER_DATA ? bytes.subarray(M2PA_HEADER, bytes.readUInt32BE(4)) : undefined;
  for (let at = 8; kind === M2UA_DATA && at < bytes.length; at += (bytes.readUInt16BE(at + 2) + 3) & ~3) {
    const length = bytes.readUInt16BE(at + 2);
    if (length < 4 || at + length > bytes.length) throw new DecodeError("an M2UA parameter's length does not fit");
    const skipped = M2UA_PROTOCOL_DATA[bytes.readUInt16BE(at)];
    if (skipped !== undefined) return bytes.subarray(at + 4 + skipped, at + length);
  }
  return undefined;
}

/** The routing label has two point codes of 14 bits and an SLS of 4 (Q.704 2.2), or in ANSI of 24, 24 and 8. */
function labelOf(unit: Buffer, variant: Variant): { opc: number; dpc: number; sls: number; data: Buffer } {
  if (variant === "ansi")
    return { opc: unit.readUIntLE(4, 3), dpc: unit.readUIntLE(1, 3), sls: unit.readUInt8(7), data: unit.subarray(8) };
  const label = unit.readUInt32LE(1);
  return { opc: (label >> 14) & 0x3fff, dpc: label & 0x3fff, sls: label >>> 28, data: unit.subarray(5) };
}
