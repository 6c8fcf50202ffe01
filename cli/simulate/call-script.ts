// The switch and the two parties of one call.
import type {
  CallEvent,
  Instruction,
  Leg,
  PartyEvent,
  ResourceEvent,
  SetUp,
} from "../../layers/camel/call/ssf/node.ts";
import type { Input } from "../../layers/platform/machines.ts";
import type { Script, Timed } from "./run.ts";

export interface CallPlan {
  /** What becomes of the first attempt. A later destination that the gsmSCF names always answers. */
  outcome: Exclude<PartyEvent["event"], "disconnect">;
  /** Milliseconds from routing to the outcome, from the answer to the hang-up, and of an announcement. */
  ring: number;
  duration: number;
  announcement: number;
  hangsUp: Leg;
  /** What the caller has yet to key, prompt by prompt. */
  replies: string[];
}

export class CallScript implements Script {
  readonly opening: SetUp;
  readonly plan: CallPlan;
  interrupt?: (input: Input) => void;
  #routed = false;
  #next: (Timed & { input: CallEvent }) | undefined;

  constructor(setUp: SetUp, plan: CallPlan) {
    this.opening = setUp;
    this.plan = plan;
  }

  planned(): Timed | undefined {
    return this.#next;
  }

  played(at: number): void {
    const answered = this.#next?.input.event === "answer";
    this.#next = undefined;
    if (answered) this.#expect(at + this.plan.duration, { event: "disconnect", leg: this.plan.hangsUp });
  }

  obey({ type }: Instruction, at: number): void {
    const { outcome, ring, announcement, replies } = this.plan;
    if (type === "connect" || (type === "continue" && !this.#routed)) {
      this.#expect(at + ring, { event: this.#routed ? "answer" : outcome });
      this.#routed = true;
    } else if (type === "play") this.#expect(at + announcement, { event: "played" });
    else if (type === "collect") this.#expect(at + announcement, { event: "digits", digits: replies.shift() ?? "" });
    else if (type === "establishTemporaryConnection") this.#expect(at, { event: "resourceConnected" });
    else if (["release", "releaseLeg", "stopPlaying", "disconnectResource"].includes(type)) this.#next = undefined;
  }

  #expect(at: number, event: PartyEvent | ResourceEvent): void {
    this.#next = { at, input: { type: "callEvent", ...event } };
  }
}
