// Just enough of a gsmSSF for a call that is answered at once and hung up by its caller. The real one, which the
// simulator runs, costs as much as the gsmSCF that it is meant to outrun.
import { randomInt } from "node:crypto";
import { isInvoke } from "../../layers/camel/common/operations.ts";
import { callContext, type Phase } from "../../layers/ss7/cap/contexts.ts";
import type { Route } from "../../layers/ss7/sccp/route.ts";
import type { Component, Invoke } from "../../layers/ss7/tcap/component.ts";
import type { TcapMessage } from "../../layers/ss7/tcap/message.ts";
import { decodeTcap, encodeTcap, envelopeOf, TransactionError } from "../../layers/ss7/tcap/message.ts";
import { providerAbort } from "../../layers/ss7/tcap/transaction.ts";
import { Latencies } from "./latencies.ts";

export interface CallPlan {
  route: Route;
  phase: Phase;
  serviceKey: number;
  /** The first of `subscribers` consecutive ones. */
  imsi: string;
  calling: string;
  subscribers: number;
  /** From one call's subscriber to the next's, if not 1. */
  stride?: number;
  /** A number, or what gives one for each call. */
  called: string | (() => string);
  mscAddress: string;
  /** Milliseconds from answer to hang-up, and to wait for the gsmSCF. */
  hold: number;
  tssf: number;
}

/**
 * Only a completed call was followed to its end. One that passed was let through without that; one that was refused
 * or is unanswered never began; and one that is broken began and was cut, or had no last word from the gsmSCF.
 */
const OUTCOMES = ["completed", "passed", "released", "refused", "unanswered", "broken", "unsent"] as const;
export type Outcome = (typeof OUTCOMES)[number];

interface Call {
  id: string;
  state: "setUp" | "talking" | "hungUp";
  route: Route;
  /** When its latest message was due, and when it next needs attention. */
  due: number;
  until: number;
  peerId?: string;
  invokeId: number;
  /** The mode of each event that is armed. */
  answer?: string;
  disconnect?: string;
  charged?: boolean;
}

const SLS_VALUES = 16;

export class Calls {
  readonly outcomes = Object.fromEntries(OUTCOMES.map((outcome) => [outcome, 0])) as Record<Outcome, number>;
  /** From when an InitialDP was due to the instruction that let the call through; and the same for a hang-up. */
  readonly setUps = new Latencies();
  readonly hangUps = new Latencies();
  offered = 0;
  callGaps = 0;
  onEnded: (() => void) | undefined;
  readonly #plan: CallPlan;
  readonly #send: (data: Buffer, route: Route) => boolean;
  readonly #context: string;
  readonly #firstId = randomInt(2 ** 32);
  readonly #open = new Map<string, Call>();
  /** Each in order of `until`, as all its calls wait equally long. */
  readonly #waiting = new Set<Call>();
  readonly #talking = new Set<Call>();

  constructor(plan: CallPlan, send: (data: Buffer, route: Route) => boolean) {
    this.#plan = plan;
    this.#send = send;
    this.#context = callContext(plan.phase).oid;
  }

  get open(): number {
    return this.#open.size;
  }

  begin(due: number): void {
    const { route, serviceKey, imsi, calling, subscribers, stride = 1, called, mscAddress, tssf } = this.#plan;
    const number = this.offered++;
    const offset = (number * stride) % subscribers;
    const nth = (first: string): string => String(Number(first) + offset).padStart(first.length, "0");
    const id = ((this.#firstId + number) >>> 0).toString(16).padStart(8, "0");
    const until = performance.now() + tssf;
    const call: Call = { id, state: "setUp", route: { ...route, sls: number % SLS_VALUES }, due, until, invokeId: 0 };
    const initialDP = invoke(call, "initialDP", {
      serviceKey,
      callingPartyNumber: `+${nth(calling.slice(1))}`,
      eventTypeBCSM: "collectedInfo",
      iMSI: nth(imsi),
      mscAddress,
      callReferenceNumber: id,
      calledPartyBCDNumber: typeof called === "string" ? called : called(),
    });
    const dialogue = { dialogueRequest: { "application-context-name": this.#context } };
    const begin = encodeTcap({ message: "begin", otid: id, dialogue, components: [initialDP] });
    if (!this.#send(begin, call.route)) return void this.outcomes.unsent++;
    this.#open.set(id, call);
    this.#waiting.add(call);
  }

  /** Hangs up the calls that have talked long enough, and gives up those that have waited too long. */
  attend(now: number): void {
    for (const call of this.#talking) {
      if (call.until > now) break;
      this.#hangUp(call, call.until);
    }
    for (const call of this.#waiting) {
      if (call.until > now) break;
      if (call.peerId) this.#say(call, "abort", []);
      this.#end(call, call.state === "setUp" ? "unanswered" : "broken");
    }
  }

  onReturn(data: Buffer): void {
    const call = this.#open.get(envelopeOf(data).otid ?? "");
    if (call) this.#end(call, call.state === "setUp" ? "refused" : "broken");
  }

  onMessage(data: Buffer, route: Route): void {
    const { message: type, otid, dtid = "" } = envelopeOf(data);
    const call = this.#open.get(dtid);
    if (!call) return void (otid && this.#send(encodeTcap(providerAbort(otid, "unrecognizedTransactionID")), route));
    const message = type === "abort" ? undefined : this.#decode(data);
    if (!message) return void this.#end(call, call.state === "setUp" ? "refused" : "broken");
    if (!call.peerId && otid) Object.assign(call, { peerId: otid, route });
    const instruction = this.#take(call, message);
    const now = performance.now();
    const over = type === "end";

    if (call.state === "hungUp") {
      if (!over && !instruction) return;
      this.hangUps.add(now - call.due);
      if (!over) this.#say(call, "end", []);
      this.#end(call, "completed");
    } else if (instruction === "release") {
      if (!over) this.#say(call, "end", []);
      this.#end(call, call.state === "setUp" ? "released" : "broken");
    } else if (call.state === "setUp" && instruction) {
      this.setUps.add(now - call.due);
      if (over) this.#end(call, "passed");
      else this.#connect(call, now);
    } else if (over) this.#end(call, call.state === "setUp" ? "refused" : "broken");
  }

  #decode(data: Buffer): TcapMessage | undefined {
    try {
      return decodeTcap(data, this.#context);
    } catch (error) {
      if (error instanceof TransactionError) return undefined;
      throw error;
    }
  }

  #take(call: Call, { message, components }: TcapMessage): "proceed" | "release" | undefined {
    let instruction: "proceed" | "release" | undefined;
    for (const each of components) {
      if (each.type !== "invoke") continue;
      const { operation, invokeId } = each;
      if (isInvoke(each, "requestReportBCSMEvent")) {
        for (const { eventTypeBCSM, monitorMode, legID } of each.argument.bcsmEvents) {
          const mode = monitorMode === "transparent" ? undefined : String(monitorMode);
          if (eventTypeBCSM === "oAnswer") call.answer = mode;
          if (eventTypeBCSM === "oDisconnect" && legID?.sendingSideID !== "02") call.disconnect = mode;
        }
      } else if (operation === "applyCharging") call.charged = true;
      else if (operation === "callGap") this.callGaps++;
      else if (operation === "releaseCall") instruction = "release";
      else if (["continue", "connect", "continueWithArgument"].includes(operation as string)) instruction = "proceed";
      else if (operation === "activityTest" && message === "continue")
        this.#say(call, "continue", [{ type: "returnResultLast", invokeId }]);
    }
    return instruction;
  }

  #connect(call: Call, now: number): void {
    const { hold } = this.#plan;
    this.#waiting.delete(call);
    if (call.answer) this.#say(call, "continue", [event(call, "oAnswer", "02", call.answer)]);
    Object.assign(call, { state: "talking", until: now + hold });
    // The gsmSCF's Continue for an answer that it interrupted must not be taken for its last word.
    if (hold === 0 && call.answer !== "interrupted") this.#hangUp(call, now);
    else this.#talking.add(call);
  }

  #hangUp(call: Call, due: number): void {
    const { hold, tssf } = this.#plan;
    const timeDurationChargingResult = {
      partyToCharge: { receivingSideID: "01" },
      timeInformation: { timeIfNoTariffSwitch: Math.max(1, Math.round(hold / 100)) },
      legActive: false,
    };
    const components = [
      ...(call.charged ? [invoke(call, "applyChargingReport", { timeDurationChargingResult })] : []),
      ...(call.disconnect ? [event(call, "oDisconnect", "01", call.disconnect)] : []),
    ];
    const waits = call.disconnect === "interrupted";
    const sent = this.#say(call, waits ? "continue" : "end", components);
    if (!waits || !sent) return void this.#end(call, sent ? "completed" : "broken");
    this.#talking.delete(call);
    this.#waiting.add(Object.assign(call, { state: "hungUp", due, until: performance.now() + tssf }));
  }

  #say({ id, peerId: dtid, route }: Call, message: "continue" | "end" | "abort", components: Component[]): boolean {
    const otid = message === "continue" ? id : undefined;
    return this.#send(encodeTcap({ message, otid, dtid, context: this.#context, components }), route);
  }

  #end(call: Call, outcome: Outcome): void {
    this.#open.delete(call.id);
    this.#waiting.delete(call);
    this.#talking.delete(call);
    this.outcomes[outcome]++;
    this.onEnded?.();
  }
}

const invoke = (call: Call, operation: string, argument: unknown): Invoke => ({
  type: "invoke",
  invokeId: ++call.invokeId,
  operation,
  argument,
});

const event = (call: Call, eventTypeBCSM: string, leg: string, mode: string): Invoke =>
  invoke(call, "eventReportBCSM", {
    eventTypeBCSM,
    legID: { receivingSideID: leg },
    miscCallInfo: { messageType: mode === "interrupted" ? "request" : "notification" },
  });
