// Whole TCAP messages (Q.773 3.1), with their components decoded by the application context.
import { readPart, writePart } from "../ber/fields.ts";
import { enumerated, implicit, octets } from "../ber/index.ts";
import { MAX_SIZE, Reader, StructureError } from "../ber/reader.ts";
import { fast, unexpectedTag } from "../ber/schema.ts";
import { application, type Tag, tagName } from "../ber/tags.ts";
import { Writer } from "../ber/writer.ts";
import { applicationContext } from "../contexts.ts";
import { checkObject, DecodeError, EncodeError, expected, within } from "../errors.ts";
import { toHex } from "../hex.ts";
import { COMPONENT_PORTION, type Component } from "./component.ts";
import { contextNameOf, DialoguePortion } from "./dialogue-portion.ts";
import { readComponents } from "./read-components.ts";
import { writeComponents } from "./write-components.ts";

const P_ABORT_CAUSES = {
  unrecognizedMessageType: 0,
  unrecognizedTransactionID: 1,
  badlyFormattedTransactionPortion: 2,
  incorrectTransactionPortion: 3,
  resourceLimitation: 4,
} as const;
export type PAbortCause = keyof typeof P_ABORT_CAUSES;

const OTID = application(8);
const DTID = application(9);
const P_ABORT = application(10);
const DIALOGUE_PORTION = application(11);

const LAYOUTS = {
  unidirectional: { tag: application(1), otid: false, dtid: false },
  begin: { tag: application(2), otid: true, dtid: false },
  end: { tag: application(4), otid: false, dtid: true },
  continue: { tag: application(5), otid: true, dtid: true },
  abort: { tag: application(7), otid: false, dtid: true },
} as const;
type MessageType = keyof typeof LAYOUTS;

const layouts = new Map(Object.entries(LAYOUTS));
const types = new Map(Object.entries(LAYOUTS).map(([type, { tag }]) => [tag, type as MessageType]));
const otidCodec = fast(implicit(OTID, octets(1, 4)), 0);
const dtidCodec = fast(implicit(DTID, octets(1, 4)), 0);
const causeCodec = enumerated(P_ABORT_CAUSES, P_ABORT).at(0);
const portionCodec = DialoguePortion.at(0);

/** What can be derived from a message's first octets, however damaged the rest is. Ids are hex. */
export interface Envelope {
  message?: MessageType;
  otid?: string;
  dtid?: string;
}

export interface TcapMessage extends Envelope {
  message: MessageType;
  /** The application context that the components are read and written by. */
  context?: string;
  dialogue?: DialoguePortion;
  pAbortCause?: PAbortCause | number;
  components: Component[];
  /** What was accepted though it is off the standard. A message with notes is written back as leniently. */
  notes?: string[];
}

/** The transaction portion is damaged (Q.774 3.3.4). */
export class TransactionError extends DecodeError {
  readonly pAbortCause: PAbortCause;

  constructor(reason: string, pAbortCause: PAbortCause) {
    super(reason);
    this.pAbortCause = pAbortCause;
  }
}

/** Never throws. */
export function envelopeOf(bytes: Buffer): Envelope {
  const identifier = bytes[0] ?? 0;
  const length = bytes[1] ?? 0;
  const envelope: Envelope = { message: identifier >> 5 === 3 ? types.get(application(identifier & 0x1f)) : undefined };
  const reader = new Reader(bytes.subarray(0, MAX_SIZE));
  reader.next = length > 0x80 ? 2 + (length & 0x7f) : 2;
  try {
    for (let count = 0; count < 2 && !envelope.dtid && reader.next < bytes.length; count++) {
      reader.open(reader.next, reader.bytes.length);
      if (reader.tag !== OTID && reader.tag !== DTID) break;
      envelope[reader.tag === OTID ? "otid" : "dtid"] ??= readId(reader, reader.tag);
    }
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
  }
  return envelope;
}

/**
 * `context` is the dialogue's, for a message that names none. Only a damaged transaction portion throws: a damaged
 * dialogue portion or component is marked as malformed, since the standard answers each in its own way.
 */
export function decodeTcap(bytes: Buffer, context?: string): TcapMessage {
  try {
    return readMessage(new Reader(bytes), context);
  } catch (error) {
    if (error instanceof TransactionError || !(error instanceof DecodeError)) throw error;
    const cause = error instanceof StructureError ? "badlyFormattedTransactionPortion" : "incorrectTransactionPortion";
    throw new TransactionError(error.message, cause);
  }
}

function readMessage(reader: Reader, assumed: string | undefined): TcapMessage {
  reader.openOnly(0, reader.bytes.length);
  const type = types.get(reader.tag);
  if (!type) throw new TransactionError(`${tagName(reader.tag)} is no TCAP message type`, "unrecognizedMessageType");
  reader.expectForm(true);
  const { end } = reader;
  let at = reader.start;
  const take = (tag: Tag): boolean => {
    if (at === end) return false;
    reader.open(at, end);
    if (reader.tag === tag) at = reader.next;
    return reader.tag === tag;
  };
  const id = (tag: Tag, name: string): string => {
    if (!take(tag)) throw new DecodeError(`the ${type} has no ${name}`);
    return readId(reader, tag);
  };

  const message = { message: type } as TcapMessage;
  if (LAYOUTS[type].otid) message.otid = id(OTID, "otid");
  if (LAYOUTS[type].dtid) message.dtid = id(DTID, "dtid");
  const aborted = type === "abort" && take(P_ABORT);
  if (aborted) message.pAbortCause = causeCodec.read(reader);
  const dialogue = !aborted && take(DIALOGUE_PORTION) ? readPortion(reader) : undefined;
  const context = contextNameOf(dialogue) ?? assumed;
  if (context) message.context = context;
  if (dialogue) message.dialogue = dialogue;
  if (type !== "abort" && take(COMPONENT_PORTION)) {
    reader.expectForm(true);
    message.components = readComponents(reader, applicationContext(context));
  } else {
    if (type === "unidirectional") throw new DecodeError("the unidirectional message has no components");
    message.components = [];
  }
  if (at < end) {
    reader.open(at, end);
    throw unexpectedTag(reader.tag);
  }
  if (reader.notes.length) message.notes = reader.notes;
  return message;
}

function readId({ bytes, start, end, constructed }: Reader, tag: Tag): string {
  if (constructed || end === start || end - start > 4) {
    throw new StructureError(`the transaction id ${tagName(tag)} is not 1 to 4 octets`);
  }
  return toHex(bytes, start, end);
}

function readPortion(reader: Reader): DialoguePortion {
  try {
    return readPart(reader, "dialogue", portionCodec);
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
    return { malformed: error.message };
  }
}

const misplaced = (field: string, type: string): unknown =>
  within(field, new EncodeError(`has no place in this ${type}`));

export function encodeTcap(value: TcapMessage): Buffer {
  checkObject(value);
  const { message: type, dialogue, pAbortCause, components = [] } = value;
  const layout = layouts.get(type);
  if (!layout) throw within("message", expected(`one of ${Object.keys(LAYOUTS).join(", ")}`, type));
  if (!layout.otid && value.otid) throw misplaced("otid", type);
  if (!layout.dtid && value.dtid) throw misplaced("dtid", type);
  if (pAbortCause !== undefined && (type !== "abort" || dialogue)) throw misplaced("pAbortCause", type);
  if (type === "abort" && components.length) throw misplaced("components", type);

  const writer = new Writer(Boolean(value.notes?.length));
  const mark = writer.open(layout.tag, true);
  if (layout.otid) writePart(writer, "otid", otidCodec, value.otid);
  if (layout.dtid) writePart(writer, "dtid", dtidCodec, value.dtid);
  if (pAbortCause !== undefined) writePart(writer, "pAbortCause", causeCodec, pAbortCause);
  if (dialogue) writePart(writer, "dialogue", portionCodec, dialogue);
  try {
    writeComponents(writer, components, applicationContext(contextNameOf(dialogue) ?? value.context));
  } catch (error) {
    throw within("components", error);
  }
  writer.close(mark);
  return writer.finish();
}

/** Why a decoded message is damaged, if it is. */
export function faultOf({ dialogue, components }: TcapMessage): string | undefined {
  const last = components.at(-1);
  return (
    dialogue?.malformed ?? (last?.type === "malformed" ? `component ${components.length}: ${last.reason}` : undefined)
  );
}
