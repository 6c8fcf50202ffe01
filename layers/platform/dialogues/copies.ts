// Knows the copy of a message, octet for octet, where its machine would take that for news.
import { crc32 } from "node:zlib";
import { type Dialogue, type Input, machineOf, messageIn } from "../machines.ts";
import type { Joining, StoredDialogue } from "./stored.ts";

interface Arrival {
  input: Input;
  at: number;
  hex?: string;
}

/** After this, a peer that uses its ids again may well have the same to say. */
const COPIES_WITHIN = 60_000;
const JOININGS_KEPT = 64;

function joiningOf(dialogue: Dialogue, { input, hex }: Arrival): Joining | undefined {
  const message = messageIn(input);
  const machine = machineOf(dialogue);
  const id = message && machine.joiningIdOf?.(message);
  return id && hex ? [id, crc32(hex), machine.dropsCopies?.(message) ? 1 : 0] : undefined;
}

export function isCopy({ dialogue, log, joinings }: StoredDialogue, arrival: Arrival): boolean {
  const { input, hex, at } = arrival;
  const message = messageIn(input);
  const { dropsCopies } = machineOf(dialogue);
  if (!message || !dropsCopies) return false;
  const copies = log.filter((each) => each.hex === hex && Math.abs(at - each.at) < COPIES_WITHIN);
  // One with the same time is this very message, which an edge has since answered alone.
  if (copies.some((each) => each.at === at)) return false;
  if (copies.length && dropsCopies(message)) return true;

  const [id, checksum] = joiningOf(dialogue, arrival) ?? [];
  const earlier = joinings || [];
  const original = earlier.findIndex((each) => each[0] === id && each[1] === checksum);
  // A copy that the machine can tell is let in, until news has come after it: it may then be read as being about that.
  return original >= 0 && earlier.slice(original).some(([, , isNews]) => isNews);
}

export function joiningsAfter(
  before: StoredDialogue | undefined,
  dialogue: Dialogue,
  arrival: Arrival,
): StoredDialogue["joinings"] {
  const joinings = before?.joinings ?? [];
  const joining = joiningOf(dialogue, arrival);
  if (!joinings || !joining) return before?.joinings;
  const sameId = joinings.find(([id]) => id === joining[0]);
  if (sameId) return sameId[1] === joining[1] && joinings;
  return [...joinings, joining].slice(-JOININGS_KEPT);
}
