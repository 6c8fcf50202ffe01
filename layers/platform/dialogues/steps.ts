// The steps that one input causes: the first, and one for each answer to a question of the step before.
import type { GapControl } from "../../camel/call/ssf/node.ts";
import type { Subscriber } from "../../camel/subscription/profile.ts";
import type { Amounts } from "../../charging/amounts.ts";
import type { Charge } from "../../charging/charge.ts";
import type { TariffVersion } from "../../charging/rating/tariff.ts";
import type { Refuse, Send } from "../../machine/signals.ts";
import { type Account, getAccount } from "../accounts/account.ts";
import { holdsOriginal, reserve } from "../accounts/reservations.ts";
import { subscriberKey } from "../keys.ts";
import { type Dialogue, type Effect, type Input, type Message, step } from "../machines.ts";
import type { Platform } from "../platform.ts";
import type { Item } from "../store/store.ts";
import { subscriptionNow } from "../subscribers/for-calls.ts";
import { findFacts } from "../subscribers/map-facts.ts";
import { SETTINGS_ID } from "../subscribers/map-settings.ts";
import { getWhereabouts } from "../subscribers/whereabouts.ts";
import { noteCorrelation } from "./correlation.ts";

/** Something that a step must know before the dialogue is stored. Its answer is the next input. */
type Question = Extract<Effect, { type: `${string}?` }>;
type ProfileQuestion = Extract<Question, { type: "profile?" }>;
const isQuestion = (effect: Effect): effect is Question => effect.type.endsWith("?");

export class Steps {
  dialogue: Dialogue;
  readonly sends: Send<Message>[] = [];
  refusal: Refuse | undefined;
  /** The account has found the dialogue to be a copy of another. */
  repeated = false;
  readonly #platform: Platform;
  readonly #now: number;
  readonly #begin: number | undefined;
  readonly #freed: Amounts | undefined;
  readonly #questions: Question[] = [];
  readonly #gaps: GapControl[] = [];
  #account: Item<Account> | undefined;

  /** `begin` is a checksum of the message that opened the dialogue, while that may yet turn out to be a copy. */
  constructor(platform: Platform, dialogue: Dialogue, input: Input, now: number, begin?: number) {
    this.#begin = begin;
    this.#freed = dialogue.charge?.freed;
    this.#platform = platform;
    this.#now = now;
    this.dialogue = dialogue;
    this.#step(input);
  }

  /** Answers questions until none is left. With `readOnly`, stops at the first that needs a write. */
  async run(readOnly = false): Promise<void> {
    for (let question = this.#questions[0]; question && !this.refusal; question = this.#questions[0]) {
      if (readOnly && (question.type === "reserve?" || (question.type === "map?" && question.change))) return;
      this.#questions.shift();
      if (question.type === "profile?") await this.#stepWithProfile(question);
      else this.#step(await this.#answer(question));
    }
    for (const control of this.#gaps.splice(0)) await this.#platform.callGaps.set(control);
  }

  #step(input: Input): void {
    const { dialogue, effects } = step(this.dialogue, input, this.#now);
    this.dialogue = dialogue;
    for (const effect of effects) {
      if (effect.type === "send") this.sends.push(effect);
      else if (effect.type === "refuse") this.refusal ??= effect;
      else if (effect.type === "callGap") this.#gaps.push(effect.control);
      else if (isQuestion(effect)) this.#questions.push(effect);
    }
  }

  async #answer(question: Exclude<Question, ProfileQuestion>): Promise<Input> {
    const platform = this.#platform;
    if (question.type === "map?") return findFacts(platform, this.dialogue.id, question);
    if (question.type === "gap?") return platform.callGaps.admit(question);
    if (question.type === "subscription?") {
      return { type: "subscription", subscription: await subscriptionNow(platform, question.call) };
    }
    if (question.type === "correlate?") {
      await noteCorrelation(platform, question.correlationID, this.dialogue.id);
      return { type: "correlated" };
    }
    const known = this.#account;
    this.#account = undefined;
    const { id: dialogueId, charge } = this.dialogue;
    const claim = { dialogueId, charge: charge as Charge, now: this.#now, begin: this.#begin, freed: this.#freed };
    const answer = await reserve(platform, claim, known);
    this.repeated ||= Boolean(answer.repeated);
    return answer;
  }

  /** The step is taken again if it looks up a rate that has yet to be read. */
  async #stepWithProfile({ imsi, serviceKey, locate }: ProfileQuestion): Promise<void> {
    const platform = this.#platform;
    // The account is read in the same round trip, as a reservation usually follows.
    const [catalogue, profile, account, whereabouts] = await Promise.all([
      platform.catalogue.current(),
      imsi ? platform.store.get<Subscriber>(subscriberKey(imsi)) : undefined,
      imsi ? getAccount(platform, imsi) : undefined,
      imsi && locate ? getWhereabouts(platform, imsi) : undefined,
    ]);
    this.#account = account;
    // Known here, a copy is kept from a service or a barring that would answer it with a release.
    this.repeated ||= account !== undefined && holdsOriginal(account.value, this.dialogue.id, this.#begin);
    const subscriber = profile?.value;
    const service = catalogue("service", serviceKey);
    const homePrefixes = catalogue("map", SETTINGS_ID)?.homePrefixes;
    const vlr = whereabouts?.value.registrations.vlr?.number;
    const run = (tariff?: TariffVersion): void =>
      this.#step({ type: "profile", service, subscriber, tariff, homePrefixes, vlr });
    if (subscriber) await platform.tariffs.use(catalogue, subscriber.tariff, this.#now, run);
    else run();
  }
}
