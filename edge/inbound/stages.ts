// The way of every message but a dialogue's first, in that dialogue's turn. A stage returns true if it has disposed of
// the message, and otherwise leaves it to the next.
import { type Connection, nextLocalId } from "../../layers/camel/common/dialogue.ts";
import { machineOf } from "../../layers/platform/machines.ts";
import type { TcapMessage } from "../../layers/ss7/tcap/message.ts";
import { acceptBegin } from "../../layers/ss7/tcap/receive.ts";
import type { Dialogues } from "../dialogues/dialogues.ts";
import type { Owned } from "../dialogues/owned.ts";
import type { EdgeOptions, Reception } from "./reception.ts";

export interface Delivery {
  reception: Reception;
  key: string;
  /** Where the message is a Begin that adds a TCAP dialogue to a dialogue. */
  joining?: { begin: TcapMessage; refusal: TcapMessage };
  /** The dialogue, and the TCAP dialogue that the message names, once they are found. */
  owned?: Owned;
  bound?: Connection;
}

type Parts = EdgeOptions & { dialogues: Dialogues };
type Stage = (parts: Parts, delivery: Delivery) => boolean | Promise<boolean>;

const STAGES: Stage[] = [
  findDialogue,
  hideFromStranger,
  forwardToOwner,
  sendWaitingRelease,
  dropSecondForward,
  spoolBehindFallback,
  turnAwayMisaddressed,
  moveDialogue,
];

export async function runStages(parts: Parts, delivery: Delivery): Promise<void> {
  for (const stage of STAGES) if (await stage(parts, delivery)) return;
  // The last stage leaves a message only if another edge has taken the dialogue meanwhile.
  return runStages(parts, delivery);
}

/** With the store out of reach, the sibling may have the dialogue in memory. If not, the reports are kept. */
async function findDialogue({ dialogues, standby }: Parts, delivery: Delivery): Promise<boolean> {
  const { packet, envelope } = delivery.reception;
  try {
    delivery.owned = await dialogues.find(delivery.key, envelope.dtid);
  } catch (error) {
    if (!standby) throw error;
    if (packet.forwarded || !(await dialogues.siblings.forward(packet))) await standby.onUnread(packet, delivery.key);
    return true;
  }
  delivery.bound = delivery.owned?.connections.findLast(({ localId }) => localId === envelope.dtid);
  return false;
}

/** A stranger is answered as if there were no such dialogue, and so learns nothing. */
function hideFromStranger({ screening }: Parts, delivery: Delivery): false {
  const { owned, bound, joining } = delivery;
  const { route } = delivery.reception.packet;
  if (!owned || !screening) return false;
  const admitted = joining ? screening.admitsBegin(owned, route) : !bound || screening.admits(bound, route);
  if (!admitted) delivery.owned = delivery.bound = undefined;
  return false;
}

async function forwardToOwner({ dialogues, count }: Parts, { owned, reception }: Delivery): Promise<boolean> {
  const forwarded = owned !== undefined && (await dialogues.forward(owned, reception.packet));
  if (forwarded) count("dialogue.forwarded");
  return forwarded;
}

/** A release must not be overtaken by the abort for its own ended dialogue. */
async function sendWaitingRelease({ dialogues }: Parts, { owned }: Delivery): Promise<false> {
  if (owned) await dialogues.flush(owned);
  return false;
}

/** A forward that seemed to fail is tried again. Should the handler then fail, the message would get a second answer. */
function dropSecondForward({ count }: Parts, { owned, reception }: Delivery): boolean {
  if (!owned?.inputs.includes(reception.packet.inputId)) return false;
  count("dialogue.forwardedTwice");
  return true;
}

/** The message may belong to a TCAP dialogue that we answered alone, which the store has not heard of yet. */
async function spoolBehindFallback({ standby }: Parts, delivery: Delivery): Promise<boolean> {
  const { reception, key, owned, bound, joining } = delivery;
  if (!owned || joining || bound || !standby?.holds(key)) return false;
  await standby.onUnread(reception.packet, key);
  return true;
}

function turnAwayMisaddressed(_: Parts, { reception, owned, joining }: Delivery): boolean {
  if (!joining || (owned && machineOf(owned).isAddressee?.(owned, joining.begin))) return false;
  reception.turnAway(joining.refusal);
  return true;
}

/** The machine's fallback answers if the handler fails, and for as long as earlier messages wait in the spool. */
async function moveDialogue({ dialogues, standby }: Parts, delivery: Delivery): Promise<boolean> {
  const { reception, key, owned, bound, joining } = delivery;
  const { packet } = reception;
  const connection =
    owned && joining ? { ...acceptBegin(nextLocalId(owned), joining.begin), route: packet.route } : bound;
  const input = joining ? reception.inputOf(joining.begin) : reception.read(connection, owned?.imsi);
  if (!owned || !connection || !input) return true;

  const answerable = standby && machineOf(owned).fallback && input.type === "message";
  try {
    if (!answerable || !standby.holds(key)) {
      const ours = await dialogues.move(owned, reception.arrivalOf(input));
      standby?.relieve(key);
      return ours;
    }
  } catch (error) {
    if (!answerable) throw error;
  }
  await standby.onMessage(packet, input.message, owned, connection);
  return true;
}
