// The gateway and the mobile of one data session, which has one context and uses it at a steady rate.
import type { GatewayEvent, GatewayInstruction, GprsTrigger } from "../../layers/camel/gprs/ssf/node.ts";
import type { Script, Timed } from "./run.ts";

export interface DataPlan {
  apn: string;
  octets: number;
  /** Milliseconds from the context's acceptance until the mobile ends it. */
  duration: number;
}

/** The first NSAPI. */
export const CONTEXT = 5;
/** From an instruction to the event that it leads to. */
const STEP = 100;

type Stage = "attach" | "establishment" | "acknowledgement" | "flowing" | "disconnect" | "over";

export class DataScript implements Script {
  readonly opening: GprsTrigger;
  readonly #plan: DataPlan;
  #stage: Stage;
  /** The next event, other than while data flows. */
  #next: Timed | undefined;
  #startedAt = 0;
  #reportAt = Infinity;
  #switchAt = Infinity;

  constructor(opening: GprsTrigger, plan: DataPlan) {
    const { point } = opening.tdp;
    this.opening = opening;
    this.#plan = plan;
    this.#stage =
      point === "attach" ? point : point === "pdp-ContextEstablishment" ? "establishment" : "acknowledgement";
  }

  planned(): Timed | undefined {
    if (this.#stage !== "flowing") return this.#next;
    const { octets, duration } = this.#plan;
    const end = this.#startedAt + duration;
    const usedUp =
      this.#reportAt < octets ? this.#startedAt + Math.floor((this.#reportAt / octets) * duration) : Infinity;
    if (this.#switchAt < Math.min(usedUp, end)) {
      const reading = this.#octetsAt(this.#switchAt);
      return timed(this.#switchAt, {
        event: "usage",
        context: CONTEXT,
        octets: reading,
        octetsAtTariffSwitch: reading,
      });
    }
    if (usedUp < end) return timed(usedUp, { event: "usage", context: CONTEXT, octets: this.#reportAt });
    return timed(end, { event: "disconnect", context: CONTEXT, octets });
  }

  played(at: number): void {
    const { input } = this.planned() as Timed & { input: GatewayEvent };
    this.#next = undefined;
    if (input.event !== "usage") this.#stage = input.event === "detach" ? "over" : (input.event as Stage);
    else if (at === this.#switchAt) this.#switchAt = Infinity;
    else this.#reportAt = Infinity;
  }

  obey(instruction: GatewayInstruction, at: number): void {
    const { type, context } = instruction;
    const stage = this.#stage;
    if (instruction.type === "quota") {
      this.#reportAt = instruction.reportAtOctets ?? Infinity;
      this.#switchAt = instruction.tariffSwitchAt ? Date.parse(instruction.tariffSwitchAt) : Infinity;
    } else if (type === "release" && stage === "flowing") {
      // The last report waits for this reading. A context that is released gets no further instruction.
      this.#next = timed(at, { event: "detach", usage: [{ context: CONTEXT, octets: this.#octetsAt(at) }] });
      this.#stage = "over";
    } else if (type === "release" || (type === "continue" && stage === "disconnect")) {
      const attached = this.opening.tdp.point === "attach" && context !== undefined;
      this.#next = attached ? timed(at + STEP, { event: "detach" }) : undefined;
    } else if (type === "continue" || type === "connect") {
      if (stage === "attach")
        this.#next = timed(at + STEP, { event: "establishment", context: CONTEXT, apn: this.#plan.apn });
      if (stage === "establishment") this.#next = timed(at + STEP, { event: "acknowledgement", context: CONTEXT });
      if (stage === "acknowledgement") {
        this.#stage = "flowing";
        this.#startedAt = at;
      }
    }
  }

  #octetsAt(time: number): number {
    const { octets, duration } = this.#plan;
    return Math.min(octets, Math.floor((octets * Math.max(0, time - this.#startedAt)) / duration));
  }
}

const timed = (at: number, event: GatewayEvent): Timed => ({ at, input: { type: "gprsEvent", ...event } });
