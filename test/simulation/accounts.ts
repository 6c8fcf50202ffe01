// The checks on the store: of each write as it takes effect, and of what is left when all is over.
import { isDeepStrictEqual } from "node:util";
import { micros, sum } from "./auditor/rating.ts";

const REPEAT_TIME = 10_000;

const stillHeld = ({ reserved, debited, freed }, key = "money") =>
  (reserved[key] ?? 0) - (debited[key] ?? 0) - (freed[key] ?? 0);

/** What entries add up to for each bundle, where that is not nothing. */
function unitsOf(entries, sign = 1) {
  const units = {};
  for (const each of entries.flatMap(({ bundles = [] }) => bundles))
    units[each.id] = (units[each.id] ?? 0) + sign * each.units;
  return Object.fromEntries(Object.entries(units).filter(([, count]) => count));
}

export class Accounts {
  /** Each dialogue that was ever stored. One of the gsmSCF's has its leg. */
  dialogues = new Map();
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
      const { money = 0, ...units } = reserved;
      const before = this.#held.get(id) ?? { money: 0, units: 0 };
      this.#held.set(id, {
        money: Math.max(before.money, money),
        units: Math.max(before.units, sum(Object.values(units))),
      });
    }
  }

  #onDialogue({ dialogue: { id, role, connections } }) {
    if (this.dialogues.has(id)) return;
    const [{ route, remoteId } = {}] = connections;
    this.dialogues.set(id, role === "gsmSCF" ? this.#peers.legAt(route.remote, remoteId) : undefined);
  }

  #dialoguesOf(leg) {
    return [...this.dialogues.keys()].filter((id) => this.dialogues.get(id) === leg);
  }

  /** The most money and units that have been reserved for a leg. */
  heldFor(leg) {
    const holds = this.#dialoguesOf(leg).flatMap((id) => this.#held.get(id) ?? []);
    return { money: sum(holds, ({ money }) => money), units: sum(holds, ({ units }) => units) };
  }

  #values(kind) {
    return this.#store.all(kind).map(({ value }) => value);
  }

  /** Returns what the auditor is to judge: what was taken for each leg, and what each account is left with. */
  close(requests) {
    const ledger = this.#store.all("ledger#");
    const entries = ledger.map(({ value }) => value);
    const accounts = {};
    for (const account of this.#values("account")) {
      const { imsi, balance, bundles = [] } = account;
      const own = ledger.filter(({ partition }) => partition.endsWith(imsi)).map(({ value }) => value);
      this.#checkLedger(account, own);
      const remaining = Object.fromEntries(bundles.map(({ id, remaining }) => [id, remaining]));
      accounts[imsi] = {
        balance,
        remaining,
        expired: unitsOf(
          own.filter(({ type }) => type === "expiry"),
          -1,
        ),
      };
    }
    this.#checkRequests(requests, entries);
    this.#checkLeftovers();
    for (const pair of this.#together) {
      const [one, other] = pair.split(" ").map((id) => this.dialogues.get(id));
      this.#world.check(!one || one !== other, () => `a Begin that came twice was served twice: ${one.name}`);
    }
    const records = this.#values("record").map(({ summary }) => summary);
    const bills = this.#checkRecords(records, entries);
    const legs = this.#peers.legs.map((leg) => {
      const own = this.#dialoguesOf(leg).map((id) => bills.get(id));
      const taken = {
        money: sum(own, ({ money }) => money),
        unpaid: sum(own, ({ unpaid }) => unpaid),
        units: unitsOf(
          own.flatMap((each) => each.entries),
          -1,
        ),
        dialogues: own.length,
        billed: own.filter(({ money, unpaid, units }) => money || unpaid || Object.keys(units).length).length,
      };
      return { ...leg, taken };
    });
    return { accounts, legs, outcomes: records.map(({ role, kind, outcome }) => `${role} ${kind} ${outcome}`) };
  }

  #checkRecords(records, entries) {
    this.#world.check(
      records.every(({ id }) => this.dialogues.has(id)),
      () => "a record has no dialogue",
    );
    const bills = [...this.dialogues].map(([id, leg]) => {
      const found = records.filter((record) => record.id === id);
      this.#world.check(found.length === 1, () => `a dialogue has ${found.length} records: ${id} of ${leg?.name}`);
      const [record = {}] = found;
      const own = entries.filter(({ reference }) => reference === id);
      const [money, units] = [0 - sum(own, ({ amount }) => amount), unitsOf(own, -1)];
      const same = money === micros(record.charge) && isDeepStrictEqual(units, unitsOf([record]));
      this.#world.check(same && (leg || !own.length), () => `a record differs from the ledger: ${id}`);
      return [id, { entries: own, money, units, unpaid: micros(record.unpaid) }];
    });
    return new Map(bills);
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
    this.#world.check(
      money === balance && entries.length === (latest?.number ?? 0),
      differs(`has ${balance}, not ${money}`),
    );
    for (const [id, total] of Object.entries(units)) {
      const { remaining = 0 } = bundles.find((bundle) => bundle.id === id) ?? {};
      this.#world.check(remaining === total, differs(`has ${remaining} in bundle ${id}, not ${total}`));
    }
  }

  #checkRequests(requests, entries) {
    for (const { key, money, bundle, status } of requests) {
      const worth = bundle?.units ?? money;
      const found = entries
        .filter(({ reference }) => reference === key)
        .map((e) => e.amount + sum(Object.values(unitsOf([e]))));
      // Only a debit for which there is no credit, or a bundle that expired on the way, may be refused.
      const right = status === 200 ? String(found) === String(worth) : money <= 0 && !found.length;
      this.#world.check(right, () => `a request did not count once: ${key} for ${worth} got ${status}, and [${found}]`);
    }
    const known = (reference) => this.dialogues.has(reference) || requests.some(({ key }) => key === reference);
    const stray = entries.find(({ type, reference }) => type !== "expiry" && !known(reference));
    this.#world.check(!stray, () => `a ledger entry has no dialogue or request: ${JSON.stringify(stray)}`);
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
  // A clock is named once for the whole process, and not by the seed.
  const { dialogue, owner, unsent, inputs, summary, page, clock, ...rest } = value;
  if (!dialogue) return JSON.stringify(summary ?? rest);
  const { state, outcome, detail, timers, charge } = dialogue;
  return JSON.stringify({ input: inputs?.at(-1), owner, unsent, state, outcome, detail, timers, charge });
}
