// The low-credit announcement. However it goes, the call goes on: at its end, at any error, or when its time is up.
import { type CallTurn, mirrorOf, type PrepaidCall, say, sendQueued } from "../dialogue.ts";
import { isInteracting } from "../mirror.ts";

export const ANNOUNCEMENT_TIMER = "announcement";
/** Less than a usual Tssf, in case the gsmSSF drops the operations without a word. */
const DEFAULT_MAX_SECONDS = 8;

/** Starts it, if the milliseconds that the credit pays for are few enough. */
export function announce(turn: CallTurn, call: PrepaidCall, paid: number): boolean {
  const { lowCredit } = call;
  call.lowCredit = undefined;
  if (!lowCredit || paid >= lowCredit.belowSeconds * 1000) return false;
  const messageID = { elementaryMessageID: lowCredit.messageID };
  say(turn, "connectToResource", { resourceAddress: { none: null } });
  say(turn, "playAnnouncement", { informationToSend: { inbandInfo: { messageID } } });
  turn.startTimer(ANNOUNCEMENT_TIMER, turn.now + (lowCredit.maxSeconds ?? DEFAULT_MAX_SECONDS) * 1000);
  call.announcing = true;
  return true;
}

export function endAnnouncement(turn: CallTurn, call: PrepaidCall): void {
  call.announcing = undefined;
  turn.stopTimer(ANNOUNCEMENT_TIMER);
  if (!isInteracting(mirrorOf(turn))) return;
  say(turn, "disconnectForwardConnection");
  // Alone, because a gsmSSF that refused it would discard the rest of its message (TS 29.078 14.1.1.2).
  sendQueued(turn);
}
