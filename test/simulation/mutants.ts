// Breaks the product as it is loaded, in the way that MUTANT names: `node --import` this before the simulation.
import { readFileSync } from "node:fs";
import { registerHooks } from "node:module";

/** Writes on top of whatever is there by now. */
const BLIND_PUT = `await (async (write) => {
  const stored = await platform.store.get(write);
  return platform.store.put({ ...write, version: (stored?.version ?? 0) + 1 });
})(`;

const MUTANTS = {
  "an account's version check": ["platform/accounts/account.ts", "await platform.store.put(", BLIND_PUT],
  "a dialogue's version check": ["platform/dialogues/advance.ts", "await platform.store.put(", BLIND_PUT],
  "the idempotent settlement": [
    "platform/accounts/debits.ts",
    /(function debit\(.*\n\s*const held = account\.reservations\[dialogueId\])/,
    "$1 ?? (charge.bills && charge.debited.money <= account.balance && { serial: charge.reservation, debited: {}, freed: {} })",
  ],
  "a top-up's marker": [
    "platform/accounts/adjustments.ts",
    "if (Object.hasOwn(current.markers, id)) return false;",
    "",
  ],
  "the longest roaming zone": ["charging/rating/tariff.ts", "prefix.length > best.length", "best.length < 0"],
  "data rounded half up": ["charging/bill.ts", "+ per / 2n", '+ (unit === "octets" ? 0n : per / 2n)'],
  "the set-up fee under a later bundle": [
    "charging/bill.ts",
    "uncovered[0]?.from === 0",
    "uncovered[0]?.from === 0 && !drawn.some(Boolean)",
  ],
  "free time kept from bundles": ["charging/bill.ts", "!stretch.price || ", ""],
};

const [file, before, after] = MUTANTS[process.env.MUTANT];
const target = new URL(`../../layers/${file}`, import.meta.url);
const sound = readFileSync(target, "utf8");
const source = sound.replace(before, after);
if (source === sound) throw new Error(`${file} no longer has ${before}`);

registerHooks({
  load: (url, context, next) => (url === target.href ? { ...next(url, context), source } : next(url, context)),
});
