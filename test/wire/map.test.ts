// tshark reads filled-in examples of every MAP argument, result, error and dialogue PDU, in each version that has it.
import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { SS_CODES } from "../../layers/ss7/map/codes.ts";
import { mapContextNamed } from "../../layers/ss7/map/contexts.ts";
import { dialoguePDUs } from "../../layers/ss7/map/dialogue.ts";
import { errors } from "../../layers/ss7/map/errors.ts";
import { operations } from "../../layers/ss7/map/operations.ts";
import { ALPHABET } from "../../layers/ss7/numbers/alphabet.ts";
import { encodeTcap } from "../../layers/ss7/tcap/message.ts";
import { examples } from "../layers/ss7/cap/examples.ts";
import { parameters } from "../layers/ss7/map/parameters.ts";
import { component } from "../layers/ss7/parameters.ts";
import { tshark } from "./tshark.ts";

const USSD = mapContextNamed("networkUnstructuredSs");

function begin(context, components, index, information?) {
  const dialogueRequest = { "application-context-name": context.oid, "user-information": information };
  return encodeTcap({
    message: "begin",
    otid: index.toString(16).padStart(8, "0"),
    dialogue: { dialogueRequest },
    components,
  });
}

/** tshark does not name the keys of our readable values, or open types. */
const UNNAMED = ["mcc", "mnc", "lac", "rac", "tac", "eci", "cellId", "ber", "extType", "text"];

function namesIn(value) {
  if (typeof value !== "object" || value === null) return [];
  if (Array.isArray(value)) return value.flatMap(namesIn);
  return Object.entries(value).flatMap(([name, part]) => (UNNAMED.includes(name) ? [] : [name, ...namesIn(part)]));
}

/** Keys that an older version has on the wire as a bare value, or not at all. tshark shows what is in them. */
const VERSION_3_SHAPE = {
  "updateLocation result in MAP version 1": "hlr-Number",
  "provideRoamingNumber result in MAP version 1": "roamingNumber",
  "provideRoamingNumber result in MAP version 2": "roamingNumber",
  "sendRoutingInfo result in MAP version 1": "extendedRoutingInfo",
  "sendRoutingInfo result in MAP version 2": "extendedRoutingInfo",
};

/** tshark 4.0 knows only version 3's SEQUENCE for these two, where GSM 09.02 has the bare cause. */
const BARE_CAUSE = /^(roamingNotAllowed error in MAP version 2|cug-Reject error in MAP version [12])$/;

const spelling = (name) => name.replaceAll("-", "_").toLowerCase();

function unshown(value, fields) {
  const shown = Object.keys(fields).map((field) =>
    spelling(
      field
        .split(".")
        .at(-1)
        .replace(/(_null)?_element$/, ""),
    ),
  );
  return namesIn(value).filter((name) => !shown.includes(spelling(name)));
}

const cases = parameters.flatMap((entry) => {
  const values = entry.type ? examples(entry.type.at(entry.context.version).jsonSchema()) : [undefined];
  return values.map((value) => ({ ...entry, value }));
});
const dissections = tshark(
  "tcap",
  cases.map(({ role, name, value, context }, index) => begin(context, [component(role, name, value)], index)),
);

test.each(parameters.map(({ title }) => title))("%s", (title) => {
  for (const [index, { value }] of [...cases.entries()].filter(([, own]) => own.title === title)) {
    const { fields, notes } = dissections[index];
    expect(fields["gsm_old.invokeID"]).toEqual(["1"]);
    if (BARE_CAUSE.test(title)) continue;
    expect(notes).toEqual([]);
    expect(unshown(value, fields).filter((name) => name !== VERSION_3_SHAPE[title])).toEqual([]);
  }
});

test("the dialogue PDUs", () => {
  const items = Object.entries(dialoguePDUs).flatMap(([name, type]) =>
    examples(type.at(0).jsonSchema()).map((value) => ({ [name]: value })),
  );
  const read = tshark(
    "tcap",
    items.map((item, index) => begin(USSD, [], index, [item])),
  );
  expect(read.map(({ fields, notes }, index) => [...notes, ...unshown(items[index], fields)])).toEqual(
    items.map(() => []),
  );
});

test("USSD text, in every character of the 7-bit alphabet and in UCS-2", () => {
  const printable = [...ALPHABET].filter((character) => character >= " ").join("");
  const texts = [printable, "^{}\\[~]|€", "12345678", "x".repeat(182), "Баланс: 5 €", "余".repeat(80)];
  const read = tshark(
    "tcap",
    texts.map((text, index) => begin(USSD, [component("argument", "unstructuredSS-Notify", { text })], index)),
  );
  expect(read.map(({ fields }) => fields["gsm_map.ussd_string"][0])).toEqual(texts);
});

const THEIR_NAMES = { "forwardCheckSS-Indication": "forwardCheckSS", allBarringSS: "allCallRestrictionSS" };

test("tshark has the same codes for operations, errors and supplementary services", () => {
  const table = execFileSync("tshark", ["-G", "values"], { encoding: "utf8", maxBuffer: 2 ** 29, stdio: "pipe" });
  const theirs = (field) =>
    [...table.matchAll(new RegExp(`^V\\t${field}\\t(\\w+)\\t(\\S+)`, "gm"))].map(
      ([, code, name]) => `${Number(code)} ${name}`,
    );
  const ours = (table) => Object.entries(table).map(([name, { code }]) => `${code} ${THEIR_NAMES[name] ?? name}`);
  expect(theirs("gsm_old.localValue")).toEqual(expect.arrayContaining([...ours(operations), ...ours(errors)]));
  expect(theirs("gsm_map.ss.ss_Code")).toEqual(
    expect.arrayContaining(
      Object.entries(SS_CODES).map(([name, hex]) => `${Number(`0x${hex}`)} ${THEIR_NAMES[name] ?? name}`),
    ),
  );
});
