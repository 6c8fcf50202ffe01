// tshark reads filled-in examples of every CAP argument, result and error, in each phase that has it.
import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { errors } from "../../layers/ss7/cap/errors.ts";
import { operations } from "../../layers/ss7/cap/operations.ts";
import { encodeTcap } from "../../layers/ss7/tcap/message.ts";
import { examples } from "../layers/ss7/cap/examples.ts";
import { parameters } from "../layers/ss7/cap/parameters.ts";
import { component } from "../layers/ss7/parameters.ts";
import { tshark } from "./tshark.ts";

/** Fields that tshark 4.0 cannot get past, which are left out. */
function isUnreadable(operation, holder, field) {
  // It knows only the later phases' Connect.
  if (operation === "connect" && !holder) return field === "callingPartyNumber" || field === "na-Info";
  // It throws here, though it reads the same type in MAP's location information.
  return holder === "locationInformationGPRS" && field === "userCSGInformation";
}

/** Notes that tshark 4.0 gives for sound octets. It still shows the fields, and those are checked. */
function excusedNote({ role, name, type }) {
  // It does not step over an error's parameter, and so meets it twice.
  if (role === "error" && type) return /lies beyond the end of the known sequence definition|Malformed Packet/;
  // It has these two nested SEQUENCEs registered as integers.
  if (name.endsWith("ChargingInformationGPRS")) return /Trying to fetch an unsigned integer|Malformed Packet/;
  return undefined;
}

/** tshark does not name the keys of our readable values, or open types. */
const UNNAMED = ["mcc", "mnc", "lac", "rac", "sac", "tac", "eci", "cellId", "ber", "value", "extType"];
/** Where an ASN.1 name is used twice, tshark's filter names have a prefix. */
const PREFIXED = /^(?:gapIndicators|inbandInfo|routeSelect(?=f)|mo-sms|t-sms)(.)/;

function namesIn(value) {
  if (typeof value !== "object" || value === null) return [];
  if (Array.isArray(value)) return value.flatMap(namesIn);
  return Object.entries(value).flatMap(([name, part]) => (UNNAMED.includes(name) ? [] : [name, ...namesIn(part)]));
}

function readable(operation, value, holder = "") {
  if (typeof value !== "object" || value === null || Array.isArray(value)) return value;
  const kept = Object.entries(value).filter(([field]) => !isUnreadable(operation, holder, field));
  return Object.fromEntries(kept.map(([field, part]) => [field, readable(operation, part, field)]));
}

const cases = parameters.flatMap((entry) => {
  const values = entry.type ? examples(entry.type.at(entry.context.version).jsonSchema()) : [undefined];
  return values.map((value) => ({ ...entry, value: readable(entry.name, value) }));
});

const packets = cases.map(({ role, name, value, context }, index) =>
  encodeTcap({
    message: "begin",
    otid: index.toString(16).padStart(8, "0"),
    dialogue: { dialogueRequest: { "application-context-name": context.oid } },
    components: [component(role, name, value)],
    // The standard's least size for these characteristics has no room for its own empty aOC-extension.
    notes: value?.sCIBillingChargingCharacteristics?.["aOC-extension"] && ["too short"],
  }),
);
// tshark knows ContinueWithArgument by its phase 4 code alone, so phase 3's argument is shown to it under that.
for (const [index, { name, role, context }] of cases.entries()) {
  if (name !== "continueWithArgument" || role !== "argument" || context.version !== 3) continue;
  packets[index][packets[index].indexOf("020101020138", "hex") + 5] = 88;
}
const dissections = tshark("tcap", packets);

test.each(parameters.map((entry) => [entry.title, entry]))("%s", (title, entry) => {
  for (const [index, { value }] of [...cases.entries()].filter(([, own]) => own.title === title)) {
    const { fields, notes } = dissections[index];
    expect(notes.filter((note) => !excusedNote(entry)?.test(note))).toEqual([]);
    expect(fields["camel.present"]).toEqual(["1"]);

    const shown = Object.keys(fields).map((field) =>
      field
        .split(".")
        .at(-1)
        .replace(/_element$/, "")
        .replace(PREFIXED, (_, first) => first.toLowerCase()),
    );
    // A tone's duration shares its filter name with a burst's toneDuration.
    if (shown.includes("toneID") && shown.includes("toneDuration")) shown.push("duration");
    expect(namesIn(value).filter((name) => !shown.includes(name.replaceAll("-", "_")))).toEqual([]);
  }
});

test("tshark has the same codes for operations and errors", () => {
  const table = execFileSync("tshark", ["-G", "values"], { encoding: "utf8", maxBuffer: 2 ** 29, stdio: "pipe" });
  const theirs = (field) =>
    Object.fromEntries(
      [...table.matchAll(new RegExp(`^V\\tcamel\\.${field}\\t(\\d+)\\t(.*)$`, "gm"))].map(([, code, name]) => [
        name,
        Number(code),
      ]),
    );
  const ours = (entries) => Object.fromEntries(Object.entries(entries).map(([name, { code }]) => [name, code]));
  expect(ours(operations)).toEqual(theirs("local"));
  expect(ours(errors)).toEqual(theirs("error_code_local"));
});
