// Fills a large store in bulk. The real process provisions one subscriber and then connects one call; the items that
// it wrote are copied under other numbers, ids and times.
import assert from "node:assert/strict";
import { randomInt } from "node:crypto";
import { keyOfDialogue } from "../../layers/machine/dialogue.ts";
import { mintDialogueId } from "../../layers/platform/dialogues/ids.ts";
import { BASIC, CONTEXTS, event, IMSI, initialDP, MSISDN, MscDialogue } from "../support/cap.ts";
import { connect, openDatabase, scratch, start } from "./harness.ts";

/** Millionths that each subscriber starts with. */
export const CREDIT = 1_000_000_000;
const MSC_ID = "feedface";
const DIALOGUES = 2 ** 28;

export const mscIdOf = (number) => (0x10000000 + number).toString(16);
const nth = (first, number) => String(Number(first) + number).padStart(first.length, "0");

function itemsIn(folder) {
  using database = openDatabase(folder);
  return database.prepare("SELECT * FROM items").all().map(Object.values);
}

async function provision(folder) {
  const caravan = await start(folder);
  await caravan.rest("PUT", "/v1/tariffs/basic", BASIC);
  // So long that an open call's next timer is its ActivityTest.
  await caravan.rest("PUT", "/v1/services/2", { type: "prepaid", grantSeconds: 1800 });
  await caravan.rest("PUT", "/v1/services/1", { type: "prepaid" });
  await caravan.rest("PUT", `/v1/subscribers/${IMSI}`, { msisdn: MSISDN, tariff: "basic" });
  await caravan.rest("POST", `/v1/subscribers/${IMSI}/top-ups`, { amount: String(CREDIT / 1e6) });
  await caravan.until("drained");
  await caravan.stop();
}

async function connectCall(folder) {
  const caravan = await start(folder);
  const call = new MscDialogue(MSC_ID, CONTEXTS[2]);
  const { promise: granted, resolve } = Promise.withResolvers();
  const link = await connect(caravan, resolve);
  link.send(call.message("begin", [initialDP({ serviceKey: 2 })]));
  call.dtid = (await granted).otid;
  link.send(call.message("continue", [event("oAnswer")]));
  await caravan.until("drained");
  await link.close();
  await caravan.stop();
}

/** Splits each text at what differs between copies, so that a copy is a few joins. */
function copier(items, names) {
  const pattern = new RegExp(`(${names.join("|")}|(?<=[:#,]|^00|,00)1\\d{12}(?![\\da-f]))`);
  const split = items.map((item) => item.map((field) => (typeof field === "string" ? field.split(pattern) : field)));
  return (values, shift) => {
    const fill = (text, part, at) => text + (at % 2 ? (values[part] ?? Number(part) + shift) : part);
    return split.map((item) => item.map((field) => (Array.isArray(field) ? field.reduce(fill, "") : field)));
  };
}

/**
 * Resolves to a data folder in which the first `open` subscribers are in a call. `dueOf` gives the time of each call's
 * next timer, which is four minutes after its answer.
 */
export async function seed({ subscribers, open = 0, dueOf }) {
  assert(open <= subscribers, "Each open call needs a subscriber");
  const folder = scratch();
  await provision(folder);
  const idle = itemsIn(folder);
  await connectCall(folder);
  const busy = itemsIn(folder);
  const { dialogue } = JSON.parse(busy.find(([, sort]) => sort === "dialogue").at(-1));
  const due = Math.min(...Object.values(dialogue.timers));
  const [key, localId] = [keyOfDialogue(dialogue.id), dialogue.connections[0].localId];
  const isShared = ([partition]) => ![IMSI, MSISDN, dialogue.id, key].some((name) => partition.includes(name));
  const names = [dialogue.id, key, IMSI, MSISDN.slice(1), MSC_ID];
  const [copyIdle, copyBusy] = [idle, busy].map((items) =>
    copier(
      items.filter((item) => !isShared(item)),
      names,
    ),
  );
  assert(localId.startsWith(key));

  using database = openDatabase(folder);
  database.exec("PRAGMA journal_mode = OFF; PRAGMA cache_size = -1000000; BEGIN; DELETE FROM items");
  const insert = database.prepare(`INSERT INTO items VALUES (${busy[0].map(() => "?")})`);
  for (const item of busy.filter(isShared)) insert.run(...item);
  const keys = new Set();
  while (keys.size < open) keys.add(randomInt(DIALOGUES).toString(16).padStart(7, "0"));
  const freeKeys = keys.values();
  for (let number = 0; number < subscribers; number++) {
    const values = { [IMSI]: nth(IMSI, number), [MSISDN.slice(1)]: nth(MSISDN.slice(1), number) };
    const shift = number < open ? dueOf(number) - due : 0;
    if (number < open) {
      values[key] = freeKeys.next().value;
      values[dialogue.id] = mintDialogueId(dialogue.startedAt + shift).slice(0, -8) + values[key] + dialogue.id.at(-1);
      values[MSC_ID] = mscIdOf(number);
    }
    for (const item of (number < open ? copyBusy : copyIdle)(values, shift)) insert.run(...item);
  }
  database.exec("COMMIT");
  return folder;
}
