import type { ErrorName } from "../../ss7/cap/errors.ts";
import type { ArgumentInput, OperationName } from "../../ss7/cap/operations.ts";
import type { TcapMessage } from "../../ss7/tcap/message.ts";
import * as tcap from "../../ss7/tcap/transaction.ts";
import type { AbortReason } from "../../ss7/tcap/user-information.ts";
import type { BaseDialogue, Connection, Post } from "./dialogue.ts";
import type { Effect, Question } from "./signals.ts";

/** One step in the making: a private copy of the dialogue for a state machine to change, and the effects so far. */
export class Turn<D extends BaseDialogue = BaseDialogue> {
  readonly dialogue: D;
  readonly now: number;
  readonly effects: Effect[] = [];
  /** A question is open, so queued components wait for the step that takes its answer. */
  asking = false;

  constructor(dialogue: D, now: number) {
    this.dialogue = dialogue;
    this.now = now;
  }

  ask(question: Question): void {
    this.asking = true;
    this.effects.push(question);
  }

  refuse(reason: string, invalid?: boolean): void {
    this.effects.push({ type: "refuse", reason, invalid });
  }

  /** Queues a call to a web service, and returns the number that its `posted` will bear. */
  post(post: Omit<Post, "number">): number {
    this.dialogue.posts ??= { count: 0, waiting: [] };
    const { posts } = this.dialogue;
    posts.waiting.push({ number: ++posts.count, ...post });
    return posts.count;
  }

  startTimer(name: string, due: number): void {
    this.dialogue.timers[name] = due;
  }

  stopTimer(name: string): void {
    delete this.dialogue.timers[name];
  }

  /** Queues an operation. What is queued leaves in one message, with `end` or when the step is over. */
  invoke<Name extends OperationName>(connection: Connection, operation: Name, argument?: ArgumentInput<Name>): number {
    return tcap.invoke(connection, this.now, operation, argument);
  }

  returnResult(connection: Connection, invokeId: number): void {
    connection.pending.push({ type: "returnResultLast", invokeId });
  }

  returnError(connection: Connection, invokeId: number, errorCode: ErrorName, parameter?: unknown): void {
    connection.pending.push({ type: "returnError", invokeId, errorCode, parameter });
  }

  end(connection: Connection): void {
    this.send(connection, tcap.end(connection));
  }

  abort(connection: Connection, reason: AbortReason): void {
    this.send(connection, tcap.abort(connection, reason));
  }

  send({ localId }: Connection, message: TcapMessage | undefined): void {
    if (message) this.effects.push({ type: "send", localId, message });
  }

  /** Ends the dialogue for good. The first outcome given stands. */
  finish(outcome: string, detail?: string): void {
    const { dialogue } = this;
    dialogue.state = "Idle";
    dialogue.endedAt ??= this.now;
    dialogue.timers = {};
    dialogue.outcome ??= outcome;
    dialogue.detail ??= detail;
  }
}
