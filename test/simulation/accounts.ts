// The checks on the store: of each write as it takes effect, and of what is left when all is over.
import { parseMoney } from "../../layers/charging/money.ts";
import { PRICE } from "../support/traffic.ts";

const REPEAT_TIME = 10_000;

export const sum = (values, of = (value) => value) => values.reduce((total, value) => total + of(value), 0);

const stillHeld = ({ reserved, debited, freed }, key = "money") =>
  (reserved[key] ?? 0) - (debited[key] ?? 0) - (freed[key] ?? 0);

/** Money, and bundles' units at the tariff's prices. */
const worthOf = (amount, bundles = []) => amount + sum(bundles, ({ unit, units }) => units * PRICE[unit]);

export class Accounts {
  /** Each dialogue that was ever stored, with its peer. */
  dialogues = new Map();
  /** The messages that have reached the store or a spool. */
  kept = new Set();
  /** By idempotency key: what was asked for, and the status of the answer. */
  requests = new Map();
  #world;
  #store;
  #peers;
  #held = new Map();
  /** Pairs of dialogues that reserved at about the same time. */
  #together = new Set();
  #awaited = new Map();
  #tokens = new Set();
  #stragglers = new Set();

  constructor(world, store, peers) {
    this.#world = world;
    this.#store = store;
    this.#peers = peers;
  }

  onWrite({ partition, sort, version, value }) {
    if (partition !== "edges") this.#world.trace?.(`WRITE ${partition} ${sort} v${version} ${briefly(value)}`);
    if (sort === "account") this.#onAccount(value);
    if (sort === "dialogue") this.#onDialogue(value);
    if (sort === "execution") this.#awaited.set(value.name, value.token);
    if (sort === "watch") this.#onToken(value);
  }

  /** An invocation whose wait is over, or is another's too, is not tried again. Only its token is left to expire. */
  #onToken({ plan: { dialogueId }, token }) {
    if (token !== this.#awaited.get(dialogueId) || this.#tokens.has(token)) this.#stragglers.add(token);
    this.#tokens.add(token);
  }

  #onAccount({ imsi, balance, reservations, bundles = [] }) {
    const holds = Object.values(reservations);
    const short = bundles.some(({ id, remaining }) => remaining < sum(holds, (hold) => stillHeld(hold, id)));
    const sound = !short && balance >= sum(holds, stillHeld) && holds.every((hold) => stillHeld(hold) >= 0);
    this.#world.check(sound, () => `a grant exceeded the credit: ${imsi} has reserved more than it has`);
    for (const [id, { reserved, at }] of Object.entries(reservations)) {
      for (const [other, hold] of Object.entries(reservations)) {
        if (id < other && Math.abs(at - hold.at) < REPEAT_TIME) this.#together.add(`${id} ${other}`);
      }
      const lots = bundles.map(({ id, unit }) => ({ unit, units: reserved[id] ?? 0 }));
      this.#held.set(id, Math.max(this.#held.get(id) ?? 0, worthOf(reserved.money ?? 0, lots)));
    }
  }

  #onDialogue({ dialogue, log }) {
    const { id, connections, prepaid, charge } = dialogue;
    const peer = this.#peers.at(connections[0].route);
    const estimated = this.dialogues.get(id)?.estimated || charge?.bills?.at(-1).estimated;
    this.dialogues.set(id, { peer, estimated });
    peer.witness.held.set(id, this.#held.get(id) ?? 0);
    for (const { hex } of log) this.kept.add(hex);
    // No message shows a grant of phase 1.
    const overdrawn = peer.phase === 1 && prepaid && peer.witness.overdrawn(charge.items.call.granted);
    this.#world.check(!overdrawn, () => `a grant exceeded the credit: ${peer.name} ${overdrawn}`);
  }

  #values(kind) {
    return this.#store.all(kind).map(({ value }) => value);
  }

  /** Returns, for each dialogue, its peer, its record, and what the ledger has taken for it. */
  close() {
    const ledger = this.#store.all("ledger#");
    const entries = ledger.map(({ value }) => value);
    for (const account of this.#values("account")) {
      const own = ledger.filter(({ partition }) => partition.endsWith(account.imsi)).map(({ value }) => value);
      this.#checkLedger(account, own);
    }
    this.#checkRequests(entries);
    this.#checkLeftovers();
    for (const pair of this.#together) {
      const [one, other] = pair.split(" ").map((id) => this.dialogues.get(id)?.peer);
      const once = !one || one !== other;
      this.#world.check(once, () => `a Begin that came twice was served twice: ${one.name}`);
    }
    const known = (reference) => this.dialogues.has(reference) || this.requests.has(reference);
    const stray = entries.find(({ type, reference }) => type !== "expiry" && !known(reference));
    this.#world.check(!stray, () => `a ledger entry has no dialogue or request: ${JSON.stringify(stray)}`);
    const records = this.#values("record").map(({ summary }) => summary);
    this.#world.check(
      records.every(({ id }) => this.dialogues.has(id)),
      () => "a record has no dialogue",
    );
    return [...this.dialogues].map(([id, facts]) => {
      const own = records.filter((record) => record.id === id);
      this.#world.check(own.length === 1, () => `a dialogue has ${own.length} records: ${id} of ${facts.peer.name}`);
      const [record = {}] = own;
      const billed = -sum(entries, (entry) => (entry.reference === id ? worthOf(entry.amount, entry.bundles) : 0));
      const recorded = worthOf(parseMoney(record.charge ?? "0"), record.bundles);
      this.#world.check(billed === recorded, () => `a record differs from the ledger: ${id} ${recorded}, ${billed}`);
      return { id, ...facts, record, billed, unpaid: parseMoney(record.unpaid ?? "0") };
    });
  }

  #checkLedger({ imsi, balance, bundles = [], latest }, entries) {
    const differs = (how) => () => `a balance differs from its ledger: ${imsi} ${how}`;
    const totals = { money: 0 };
    for (const [index, entry] of entries.sort((one, other) => one.number - other.number).entries()) {
      totals.money += entry.amount;
      for (const { id, units } of entry.bundles ?? []) totals[id] = (totals[id] ?? 0) + units;
      const follows = entry.number === index + 1 && entry.balance === totals.money;
      this.#world.check(follows, differs(`at entry ${entry.number}`));
    }
    const { money, ...units } = totals;
    this.#world.check(money === balance && entries.length === latest?.number, differs(`has ${balance}, not ${money}`));
    for (const [id, total] of Object.entries(units)) {
      const { remaining = 0 } = bundles.find((bundle) => bundle.id === id) ?? {};
      this.#world.check(remaining === total, differs(`has ${remaining} in bundle ${id}, not ${total}`));
    }
  }

  #checkRequests(entries) {
    for (const [key, { worth, status }] of this.requests) {
      const found = entries.filter(({ reference }) => reference === key).map((e) => worthOf(e.amount, e.bundles));
      // Only a debit for which there is no credit, or a bundle that expired on the way, may be refused.
      const right = status === 200 ? String(found) === String(worth) : status === 409 && !found.length;
      this.#world.check(right, () => `a request did not count once: ${key} for ${worth} got ${status}, and [${found}]`);
    }
  }

  #checkLeftovers() {
    const accounts = this.#values("account");
    const left = {
      "a reservation": accounts.flatMap(({ reservations }) => Object.keys(reservations)),
      "a marker": accounts.flatMap(({ markers }) => Object.keys(markers)),
      "a pending adjustment": this.#values("adjustment").flatMap(({ id, outcome }) => (outcome ? [] : id)),
      "a task token": this.#store
        .all("watch")
        .flatMap(({ value, expiresAt }) => (expiresAt && this.#stragglers.has(value.token) ? [] : value.token)),
      "an execution": this.#values("execution").flatMap(({ name, state, lookAt }) =>
        lookAt === undefined && state === "Ended" ? [] : name,
      ),
      "an open dialogue": this.#values("dialogue").flatMap(({ dialogue }) => (dialogue.endedAt ? [] : dialogue.id)),
      "an unsent release": this.#values("dialogue").flatMap(({ dialogue, unsent }) => (unsent ? dialogue.id : [])),
    };
    for (const [what, ids] of Object.entries(left)) this.#world.check(!ids.length, () => `${what} is left: ${ids}`);
  }
}

function briefly(value) {
  const { dialogue, owner, unsent, inputs, summary, page, ...rest } = value;
  if (!dialogue) return JSON.stringify(summary ?? rest);
  const { state, outcome, detail, timers, charge } = dialogue;
  return JSON.stringify({ input: inputs.at(-1), owner, unsent, state, outcome, detail, timers, charge });
}
