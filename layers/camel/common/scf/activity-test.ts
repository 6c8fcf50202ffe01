// Finds out whether a silent peer still has its dialogue (TS 29.078 11.1).
import type { Connection, TcapDialogue } from "../dialogue.ts";
import type { TcapTurn } from "../turn.ts";

export const SILENCE_TIMER = "silence";
const SILENCE = 240_000;
/** One lost message, or one late result, ends no call. */
const ATTEMPTS = 2;

export interface Tested extends TcapDialogue {
  unansweredTests?: number;
}

export function heardFromPeer(turn: TcapTurn<Tested>, silence: number = SILENCE): void {
  turn.dialogue.unansweredTests = undefined;
  turn.startTimer(SILENCE_TIMER, turn.now + silence);
}

/** Counts a test that is due, unless so many went unanswered that the peer counts as gone: then it returns false. */
export function countTest(turn: TcapTurn<Tested>): boolean {
  const sent = turn.dialogue.unansweredTests ?? 0;
  if (sent >= ATTEMPTS) return false;
  turn.dialogue.unansweredTests = sent + 1;
  return true;
}

/** Sends a test, if `countTest` allows. */
export function testActivity(turn: TcapTurn<Tested>, connection: Connection): boolean {
  if (!countTest(turn)) return false;
  turn.invoke(connection, "activityTest");
  return true;
}
