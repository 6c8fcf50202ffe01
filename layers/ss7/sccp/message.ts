// The connectionless messages of Q.713: 4.10, 4.11 and 4.18 to 4.21.
// Spare bits outside the addresses are ignored, and the parts are written in the standard's order without gaps.
import { DecodeError, EncodeError, within } from "../errors.ts";
import { type Coded, Codes, each, fault, flag, inside, integer, octets, oneOf, record, Writer } from "../fields.ts";
import { fromHex, toHex } from "../hex.ts";
import { readAddress, type SccpAddress, writeAddress } from "./address.ts";
import type { Variant } from "./variant.ts";

/** The most that a user can send, whole or in segments (3.20). */
export const MAX_USER_DATA = 3952;
export const MAX_HOPS = 15;

/** 3.12 */
const RETURN_CAUSES = new Codes(255, {
  noTranslationForAnAddressOfSuchNature: 0,
  noTranslationForThisSpecificAddress: 1,
  subsystemCongestion: 2,
  subsystemFailure: 3,
  unequippedUser: 4,
  mtpFailure: 5,
  networkCongestion: 6,
  unqualified: 7,
  errorInMessageTransport: 8,
  errorInLocalProcessing: 9,
  destinationCannotPerformReassembly: 10,
  sccpFailure: 11,
  hopCounterViolation: 12,
  segmentationNotSupported: 13,
  segmentationFailure: 14,
});
export type ReturnCause = Coded<typeof RETURN_CAUSES>;

/** 3.17 */
interface Segmentation {
  first: boolean;
  /** The class that the user asked for; the segments themselves travel in class 1. */
  protocolClass: 0 | 1;
  remaining: number;
  localReference: number;
}

interface Parts {
  called: SccpAddress;
  calling: SccpAddress;
  /** A view of the bytes that were decoded, not a copy. */
  data: Buffer;
  /** This and the rest are not in UDT and UDTS. */
  hopCounter?: number;
  segmentation?: Segmentation;
  importance?: number;
  unknownParameters?: { code: number; value: string }[];
}

export interface Unitdata extends Parts {
  type: "UDT" | "XUDT" | "LUDT";
  protocolClass: 0 | 1;
  returnOnError: boolean;
}

export interface UnitdataService extends Parts {
  type: "UDTS" | "XUDTS" | "LUDTS";
  returnCause: ReturnCause;
}

export type SccpMessage = Unitdata | UnitdataService;

interface Format {
  code: number;
  /** Has a return cause in place of the protocol class. */
  service: boolean;
  /** Has a hop counter and an optional part. */
  extended: boolean;
  /** The octets in a pointer, and in the data's length indicator. */
  width: 1 | 2;
  fields: string[];
}

function format(code: number, service: boolean, extended: boolean, width: 1 | 2): Format {
  const fields = ["type", "called", "calling", "data"];
  fields.push(...(service ? ["returnCause"] : ["protocolClass", "returnOnError"]));
  if (extended) fields.push("hopCounter", "segmentation", "importance", "unknownParameters");
  return { code, service, extended, width, fields };
}

const FORMATS: Record<SccpMessage["type"], Format> = {
  UDT: format(0x09, false, false, 1),
  UDTS: format(0x0a, true, false, 1),
  XUDT: format(0x11, false, true, 1),
  XUDTS: format(0x12, true, true, 1),
  LUDT: format(0x13, false, true, 2),
  LUDTS: format(0x14, true, true, 2),
};
const TYPES = new Map(Object.entries(FORMATS).map(([type, { code }]) => [code, type as SccpMessage["type"]]));

const END_OF_OPTIONAL_PARAMETERS = 0x00;
const SEGMENTATION = 0x10;
const IMPORTANCE = 0x12;
const RETURN_ON_ERROR = 0x80;

type Span = [start: number, end: number];

export function decodeSccp(bytes: Buffer, variant: Variant = "itu"): SccpMessage {
  if (bytes.length === 0) throw new DecodeError("the SCCP message is empty");
  const type = TYPES.get(bytes[0] as number);
  if (!type) throw new DecodeError(`SCCP message type 0x${toHex(bytes, 0, 1)} is not a connectionless one`);
  const { service, extended, width } = FORMATS[type];
  const pointersAt = extended ? 3 : 2;
  const partsAt = pointersAt + (extended ? 4 : 3) * width;
  if (bytes.length < partsAt) throw new DecodeError(`the ${type} ends before its pointers do`);

  const taken: Span[] = [[0, partsAt]];
  const claim = (start: number, end: number): void => {
    if (end > bytes.length) throw new DecodeError("runs past the end of the message");
    if (taken.some((span) => start < span[1] && span[0] < end)) throw new DecodeError("overlaps another part");
    taken.push([start, end]);
  };
  // A pointer counts from its own last octet (2.3).
  const target = (index: number): number =>
    pointersAt + (index + 1) * width - 1 + bytes.readUIntLE(pointersAt + index * width, width);
  const part = (index: number, lengthWidth: number): Span => {
    const start = target(index) + lengthWidth;
    if (start > bytes.length) throw new DecodeError("its pointer leads past the end of the message");
    const end = start + bytes.readUIntLE(start - lengthWidth, lengthWidth);
    claim(start - lengthWidth, end);
    if (end === start) throw new DecodeError("is empty");
    if (end - start > MAX_USER_DATA) throw new DecodeError(`is longer than ${MAX_USER_DATA} octets`);
    return [start, end];
  };
  const called = inside("called", () => readAddress(bytes, ...part(0, 1), variant));
  const calling = inside("calling", () => readAddress(bytes, ...part(1, 1), variant));
  const data = inside("data", () => bytes.subarray(...part(2, width)));

  const second = bytes[1] as number;
  if (!service && (second & 15) > 1) {
    throw within("protocolClass", new DecodeError(`class ${second & 15} is not connectionless`));
  }
  const returnOnError = (second & 0xf0) === RETURN_ON_ERROR;
  const message = service
    ? ({ type, returnCause: RETURN_CAUSES.name(second), called, calling, data } as UnitdataService)
    : ({ type, protocolClass: second & 1, returnOnError, called, calling, data } as Unitdata);
  if (extended) {
    message.hopCounter = bytes[2];
    const start = target(3);
    if (start >= partsAt) inside("optionalPart", () => claim(start, readOptionalPart(bytes, start, message)));
  }
  return message;
}

/** Returns where the part ends. The end of the message does for a missing end octet. */
function readOptionalPart(bytes: Buffer, start: number, message: SccpMessage): number {
  let at = start;
  while (bytes[at] !== END_OF_OPTIONAL_PARAMETERS) {
    const code = bytes[at] as number;
    const length = bytes[at + 1] ?? 0;
    const end = at + 2 + length;
    if (end > bytes.length) throw new DecodeError("runs past the end of the message");
    const octet = bytes[at + 2] as number;
    if (code === SEGMENTATION) {
      if (length !== 4) throw new DecodeError(`segmentation has ${length} octets, not 4`);
      message.segmentation = {
        first: octet > 127,
        protocolClass: octet & 0x40 ? 1 : 0,
        remaining: octet & 15,
        localReference: bytes.readUIntLE(at + 3, 3),
      };
    } else if (code === IMPORTANCE) {
      if (length !== 1) throw new DecodeError(`importance has ${length} octets, not 1`);
      message.importance = octet & 7;
    } else {
      message.unknownParameters ??= [];
      message.unknownParameters.push({ code, value: toHex(bytes, at + 2, end) });
    }
    if (end === bytes.length) return end;
    at = end;
  }
  return at + 1;
}

const out = new Writer(8192);

export function encodeSccp(message: SccpMessage, variant: Variant = "itu"): Buffer {
  const { code, service, extended, width, fields } = oneOf(record(message).type, FORMATS, "type");
  const value = record(message, fields);
  out.length = 0;
  out.octet(code);
  if (service) out.octet(RETURN_CAUSES.code(value.returnCause, "returnCause"));
  else out.octet(integer(value.protocolClass, 1, "protocolClass") | (flag(value.returnOnError, "returnOnError") << 7));
  if (extended) out.octet(integer(value.hopCounter, 255, "hopCounter"));

  const pointersAt = out.reserve((extended ? 4 : 3) * width);
  const point = (index: number): void => {
    const distance = out.length - (pointersAt + (index + 1) * width - 1);
    if (distance >= 256 ** width) throw new EncodeError("the parts before it put it out of its pointer's reach");
    out.buffer.writeUIntLE(distance, pointersAt + index * width, width);
  };
  const address = (index: number, party: unknown): void => {
    point(index);
    const lengthAt = out.reserve(1);
    writeAddress(out, party, variant);
    if (out.length - lengthAt > 256) throw new EncodeError("is longer than 255 octets");
    out.buffer[lengthAt] = out.length - lengthAt - 1;
  };
  inside("called", () => address(0, value.called));
  inside("calling", () => address(1, value.calling));

  const data = octets(value.data, "data");
  const room = width === 1 ? 255 : MAX_USER_DATA;
  if (data.length < 1 || data.length > room) throw fault("data", `expected 1 to ${room} octets, got ${data.length}`);
  inside("data", () => point(2));
  out.buffer.writeUIntLE(data.length, out.reserve(width), width);
  out.bytes(data);

  if (value.segmentation !== undefined || value.importance !== undefined || value.unknownParameters !== undefined) {
    inside("optionalPart", () => point(3));
    writeOptionalPart(value);
  } else if (extended) out.buffer.writeUIntLE(0, pointersAt + 3 * width, width);
  return out.finish();
}

function writeOptionalPart({ segmentation, importance, unknownParameters }: Record<string, unknown>): void {
  if (segmentation !== undefined) inside("segmentation", () => writeSegmentation(segmentation));
  if (importance !== undefined) writeParameter(IMPORTANCE, Buffer.of(integer(importance, 7, "importance")));
  if (unknownParameters !== undefined) inside("unknownParameters", () => each(unknownParameters, writeUnknown));
  out.octet(END_OF_OPTIONAL_PARAMETERS);
}

function writeSegmentation(segmentation: unknown): void {
  const value = record(segmentation, ["first", "protocolClass", "remaining", "localReference"]);
  const bytes = Buffer.allocUnsafe(4);
  bytes[0] =
    (flag(value.first, "first") << 7) |
    (integer(value.protocolClass, 1, "protocolClass") << 6) |
    integer(value.remaining, 15, "remaining");
  bytes.writeUIntLE(integer(value.localReference, 0xffffff, "localReference"), 1, 3);
  writeParameter(SEGMENTATION, bytes);
}

function writeUnknown(parameter: unknown): void {
  const fields = record(parameter, ["code", "value"]);
  const code = integer(fields.code, 255, "code");
  if ([END_OF_OPTIONAL_PARAMETERS, SEGMENTATION, IMPORTANCE].includes(code)) {
    throw fault("code", `${code} is a known parameter`);
  }
  inside("value", () => writeParameter(code, fromHex(fields.value)));
}

function writeParameter(code: number, value: Buffer): void {
  if (value.length > 255) throw new EncodeError("is longer than 255 octets");
  out.octet(code);
  out.octet(value.length);
  out.bytes(value);
}

/** What goes back to the sender of a message that cannot be delivered (Q.714 4.2). */
export function returned(message: Unitdata, returnCause: ReturnCause): UnitdataService {
  const { type, called, calling, data, segmentation } = message;
  const service: UnitdataService = { type: `${type}S`, returnCause, called: calling, calling: called, data };
  if (type !== "UDT") service.hopCounter = MAX_HOPS;
  if (segmentation) service.segmentation = segmentation;
  return service;
}
