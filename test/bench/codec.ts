// Whole TCAP messages through our codec and through asn1js, in turns, in one process.
// asn1js only builds or writes a tree of tags and octets. We also check constraints and convert every value.
import assert from "node:assert";
import { cpus } from "node:os";
import { Constructed, fromBER, Primitive } from "asn1js";
import { applyCharging, eventsToArm } from "../../layers/camel/call/scf/prepaid/instructions.ts";
import { treeOf } from "../../layers/ss7/ber/opaque.ts";
import { decodeTcap, encodeTcap } from "../../layers/ss7/tcap/message.ts";
import { dialogueResponse } from "../../layers/ss7/tcap/transaction.ts";
import { examples } from "../layers/ss7/cap/examples.ts";
import { parameters } from "../layers/ss7/cap/parameters.ts";
import { CONTEXTS, hangUp, initialDP, MSISDN, MscDialogue } from "../support/cap.ts";

const TARGET = 40;
const ROUNDS = 15;
const SLICE_MS = 40;
/** Each row rotates through this many messages, which differ in their numbers, ids and times. */
const INSTANCES = 16;
const WARMING_PASSES = 300;

const context = CONTEXTS[2];
const digits = (instance: number, count: number) => String(7919 ** 2 * (instance + 1)).slice(-count);

function dialogue(instance: number) {
  const msc = new MscDialogue(digits(instance, 8), context);
  const begin = msc.message("begin", [
    initialDP({
      callingPartyNumber: `+49151${digits(instance, 8)}`,
      callingPartysCategory: "0a",
      locationNumber: `+49170${digits(instance + 20, 8)}`,
      bearerCapability: { bearerCap: "8090a3" },
      iMSI: `0010100${digits(instance + 40, 8)}`,
      locationInformation: {
        ageOfLocationInformation: instance,
        "vlr-number": `+49170${digits(instance + 60, 8)}`,
        cellGlobalIdOrServiceAreaIdOrLAI: {
          cellGlobalIdOrServiceAreaIdFixedLength: { hex: `00f110${digits(instance + 80, 8)}` },
        },
      },
      "ext-basicServiceCode": { "ext-Teleservice": "11" },
      callReferenceNumber: `01${digits(instance + 100, 8)}`,
      mscAddress: `+49170${digits(instance + 120, 8)}`,
      calledPartyBCDNumber: `+49301${digits(instance + 140, 8)}`,
      timeAndTimezone: `2026-01-${10 + instance}T12:${10 + 3 * instance}:${59 - instance}+01:00`,
    }),
  ]);
  msc.dtid = digits(instance + 160, 8);
  msc.lastInvokeId = instance;
  const answer = msc.message(
    "continue",
    [
      ["requestReportBCSMEvent", { bcsmEvents: eventsToArm(2, false) }],
      ["applyCharging", applyCharging(2, false, { length: 180_000 + 1000 * instance, last: false })],
      ["continue"],
    ],
    { dialogue: dialogueResponse(context, "accepted", { "dialogue-service-user": "null" }) },
  );
  return { "InitialDP Begin": begin, "RRBE + ApplyCharging + Continue": answer };
}

/** An engine that has seen only two kinds of message is faster than it will ever be in service. */
function warmWithAllOfCap() {
  const messages = parameters
    // Some examples of this one fall short of the least size of its nested BER.
    .filter(({ role, name, type }) => role === "argument" && type && name !== "sendChargingInformation")
    .flatMap(({ name, type, context }) =>
      examples(type.at(context.version).jsonSchema())
        .slice(0, 3)
        .map((argument) => new MscDialogue("01", context.oid).message("begin", [[name, withoutExtensions(argument)]])),
    );
  for (const [phase, oid] of Object.entries(CONTEXTS)) {
    const terminating = { calledPartyNumber: MSISDN, calledPartyBCDNumber: undefined };
    for (const fields of [{}, terminating, { ...terminating, redirectingPartyID: MSISDN }]) {
      messages.push(new MscDialogue("0102", oid).message("begin", [initialDP(fields)]));
    }
    if (phase !== "1") messages.push(new MscDialogue("0102", oid).message("begin", hangUp(60)));
  }
  for (let pass = 0; pass < WARMING_PASSES; pass++) {
    for (const message of messages) encodeTcap(decodeTcap(encodeTcap(message)));
  }
  return messages.length;
}

/** Extensions go through asn1js, which is to be warmed by its own rows alone. */
function withoutExtensions(value) {
  return JSON.parse(JSON.stringify(value, (name, part) => (/^extension(s|Container)$/.test(name) ? undefined : part)));
}

/** The plain values from which asn1js is to encode. */
function plain({ tag, hex, children }) {
  const [, name, number] = /\[([A-Z]*) ?(\d+)\]/.exec(tag);
  const idBlock = {
    tagClass: ["UNIVERSAL", "APPLICATION", "", "PRIVATE"].indexOf(name) + 1,
    tagNumber: Number(number),
  };
  return {
    idBlock,
    valueHex: children ? undefined : new Uint8Array(Buffer.from(hex, "hex")),
    children: children?.map(plain),
  };
}

const build = ({ idBlock, valueHex, children }) =>
  children ? new Constructed({ idBlock, value: children.map(build) }) : new Primitive({ idBlock, valueHex });

const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

/** This thread's processor time, which other processes do not stretch as they do the clock's. */
function microseconds(task) {
  let count = 0;
  let kept: unknown;
  const start = performance.now();
  const before = process.threadCpuUsage();
  while (performance.now() - start < SLICE_MS) for (let i = 0; i < 50; i++, count++) kept = task(count % INSTANCES);
  assert(kept);
  const { user, system } = process.threadCpuUsage(before);
  return (user + system) / count;
}

const others = warmWithAllOfCap();
const dialogues = Array.from({ length: INSTANCES }, (_, instance) => dialogue(instance));
const cases = Object.keys(dialogues[0]).flatMap((name) => {
  const bytes = dialogues.map((messages) => encodeTcap(messages[name]));
  const arrays = bytes.map((each) => new Uint8Array(each));
  const values = bytes.map((each) => decodeTcap(each));
  const trees = bytes.map((each) => plain(treeOf(each)));
  assert.deepEqual(values.map(encodeTcap), bytes);
  assert.deepEqual(
    trees.map((tree) => Buffer.from(build(tree).toBER())),
    bytes,
  );
  return Object.entries({
    decode: [(at) => decodeTcap(bytes[at]), (at) => fromBER(arrays[at])],
    encode: [(at) => encodeTcap(values[at]), (at) => build(trees[at]).toBER()],
  }).map(([way, tasks]) => ({ name: `${way} ${name}`, octets: bytes[0].length, tasks, times: [[], []] }));
});

for (let round = -5; round < ROUNDS; round++) {
  for (const { tasks, times } of cases) {
    for (const [index, time] of tasks.map(microseconds).entries()) if (round >= 0) times[index].push(time);
  }
}

console.log(
  `Node ${process.version} on ${cpus()[0].model}; warmed with ${others} other messages; medians of ${ROUNDS} rounds`,
);
const rows = cases.map(({ name, octets, times }) => {
  const [ours, theirs] = times.map(median);
  // Each round's two timings are neighbours, so whatever else the machine is doing slows both alike.
  const ratio = median(times[0].map((time, round) => times[1][round] / time));
  if (ratio < TARGET) process.exitCode = 1;
  const row = {
    octets,
    "Caravan µs": +ours.toFixed(2),
    "asn1js µs": +theirs.toFixed(1),
    times: Math.floor(ratio),
  };
  return [name, row];
});
console.table(Object.fromEntries(rows));
if (process.exitCode) console.error(`Under the target of ${TARGET} times.`);
