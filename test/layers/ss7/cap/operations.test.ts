import { describe, expect, test } from "vitest";
import { decode, encode } from "../../../../layers/ss7/ber/index.ts";
import { callContext, capContext, capContexts } from "../../../../layers/ss7/cap/contexts.ts";
import { hasCriticalExtension } from "../../../../layers/ss7/cap/extensions.ts";
import { operations } from "../../../../layers/ss7/cap/operations.ts";
import { bytes } from "../../../support/bytes.ts";

const read = (name, phase, hex, notes?) => decode(operations[name].argument, bytes(hex), phase, notes);
const write = (name, phase, value, lenient = false) => encode(operations[name].argument, value, phase, lenient);

const charging = (fields) => ({
  aChBillingChargingCharacteristics: { timeDurationCharging: { maxCallPeriodDuration: 600, ...fields } },
});
const address = { digits: "9991", natureOfAddress: "international", numberingPlan: "isdn" };
const cause = { value: 31, location: "user", codingStandard: "itu" };

describe("arguments and their octets, by phase", () => {
  test.each([
    [
      "initialDP",
      1,
      { serviceKey: 1, eventTypeBCSM: "collectedInfo", iMSI: "001010123456789", calledPartyBCDNumber: address },
      `30 17
         80 01 01                  # serviceKey
         9c 01 02                  # [28] eventTypeBCSM
         9f32 08 00010121436587f9  # [50] iMSI
         9f38 03 919919            # [56] calledPartyBCDNumber`,
    ],
    [
      "initialDP",
      2,
      { serviceKey: 1, initialDPArgExtension: { gmscAddress: address } },
      "30 0b 800101 bf3b 05 81 03 919919",
    ],
    [
      "initialDP",
      3,
      { serviceKey: 1, initialDPArgExtension: { gmscAddress: address } },
      "30 0b 800101 bf3b 05 80 03 919919",
    ],
    [
      "applyCharging",
      2,
      charging({ releaseIfdurationExceeded: { tone: true } }),
      `30 0d 80 0b        # an OCTET STRING, which holds
         a0 09 80020258   # timeDurationCharging of 60 s
           a1 03 0101ff   # a SEQUENCE with the tone inside`,
    ],
    [
      "applyCharging",
      3,
      charging({ releaseIfdurationExceeded: true, tone: true }),
      `30 0e 80 0c a0 0a 80020258
         81 01 ff   # a BOOLEAN
         83 01 ff   # and the tone beside it`,
    ],
    [
      "applyCharging",
      4,
      charging({ releaseIfdurationExceeded: true, audibleIndicator: { tone: true } }),
      `30 10 80 0e a0 0c 80020258 8101ff
         a3 03 0101ff   # a CHOICE`,
    ],
    [
      "applyChargingReport",
      2,
      {
        timeDurationChargingResult: {
          partyToCharge: { receivingSideID: "01" },
          timeInformation: { timeIfNoTariffSwitch: 300 },
          legActive: false,
        },
      },
      `04 10 a0 0e
         a0 03 810101     # partyToCharge
         a1 04 8002012c   # 30 s
         82 01 00         # the call is over`,
    ],
    ["releaseCall", 3, cause, "04 02 809f"],
    ["releaseCall", 4, { allCallSegments: cause }, "04 02 809f"],
    ["releaseCall", 4, { allCallSegmentsWithExtension: { allCallSegments: cause } }, "a2 04 80 02 809f"],
    ["specializedResourceReport", 3, null, "05 00"],
    ["specializedResourceReport", 4, { allAnnouncementsComplete: null }, "9f32 00"],
  ])("%s in phase %i", (name, phase, value, hex) => {
    const notes = [];
    expect(read(name, phase, hex, notes)).toEqual(value);
    expect(notes).toEqual([]);
    expect(write(name, phase, value)).toEqual(bytes(hex));
  });

  test.each([1, 2, 3, 4])("a bare cause releases a call in phase %i", (phase) => {
    expect(write("releaseCall", phase, 31)).toEqual(bytes("04 02 809f"));
  });
});

describe("a peer is not sent what came after its phase", () => {
  const arm = (event) => ({ bcsmEvents: [{ monitorMode: "interrupted", ...event }] });
  test.each([
    ["requestReportBCSMEvent", 2, arm({ eventTypeBCSM: "oCalledPartyBusy" }), "eventTypeBCSM"],
    [
      "requestReportBCSMEvent",
      2,
      arm({ eventTypeBCSM: "oAnswer", dpSpecificCriteria: { applicationTimer: 9 } }),
      "dpSpecificCriteria",
    ],
    ["requestReportBCSMEvent", 4, arm({ eventTypeBCSM: "oMidCall" }), "eventTypeBCSM"],
    [
      "requestReportBCSMEvent",
      4,
      { bcsmEvents: Array(11).fill({ eventTypeBCSM: "oAnswer", monitorMode: "interrupted" }) },
      "bcsmEvents",
    ],
    ["initialDP", 2, { serviceKey: 1, timeAndTimezone: "2024-01-01T00:00:00Z" }, "timeAndTimezone"],
    ["initialDP", 3, { serviceKey: 1, eventTypeBCSM: "analyzedInformation" }, "eventTypeBCSM"],
    ["initialDP", 3, { serviceKey: 1, locationInformation: { "sai-Present": null } }, "sai-Present"],
    ["connect", 3, { destinationRoutingAddress: ["+9991"], carrier: "00000000" }, "carrier"],
    ["applyCharging", 3, charging({ tone: true }), "tone"],
    ["initialDPSMS", 4, { serviceKey: 1, eventTypeSMS: "sms-DeliveryRequested" }, "eventTypeSMS"],
  ])("%s, before phase %i (%#)", (name, first, value, field) => {
    expect(() => write(name, first, value)).not.toThrow();
    expect(() => write(name, first - 1, value)).toThrow(`${field}: `);
  });
});

describe("what real peers send", () => {
  const cell = { mcc: "001", mnc: "01", lac: 1, cellId: 2 };
  test.each([
    [
      "a number one octet over its bound",
      "initialDP",
      "30 10 800101 83 0b 0413 214365870921436587",
      { callingPartyNumber: { digits: "123456789012345678" } },
      "callingPartyNumber: has 11 octets, where the standard allows 2 to 10",
    ],
    [
      "an extension whose value is primitive",
      "initialDP",
      `30 0d 800101 af 08 30 06
         020107   # type
         8101ff   # value`,
      { extensions: [{ type: { local: 7 }, value: { hex: "ff" } }] },
      "extensions: 0: value: does not hold exactly one element",
    ],
    [
      "an extension whose value is two elements",
      "initialDP",
      "30 10 800101 af 0b 30 09 020107 a1 04 0500 0500",
      { extensions: [{ value: { hex: "05000500", constructed: true } }] },
      "extensions: 0: value: does not hold exactly one element",
    ],
    [
      "a GPRS cell inside a CHOICE",
      "initialDPSMS",
      "30 10 800101 a6 0b a0 09 80 07 00f11000010002",
      { locationInformationGPRS: { cellGlobalIdOrServiceAreaIdOrLAI: cell } },
      "locationInformationGPRS: cellGlobalIdOrServiceAreaIdOrLAI: is wrapped in a CHOICE",
    ],
  ])("%s is read, and written back only leniently", (_, name, hex, value, note) => {
    const notes = [];
    const decoded = read(name, 3, hex, notes);
    expect(decoded).toMatchObject(value);
    expect(notes).toEqual([note]);
    expect(write(name, 3, decoded, true)).toEqual(bytes(hex));
    expect(() => write(name, 3, decoded)).toThrow(note.split(": ").at(-1));
  });

  test.each([
    [
      "a bare GPRS cell",
      "initialDPSMS",
      "30 0e 800101 a6 09 80 07 00f11000010002",
      { locationInformationGPRS: { cellGlobalIdOrServiceAreaIdOrLAI: cell } },
    ],
    [
      "an unknown trailing field",
      "initialDP",
      "30 07 800101 9f63 01 2a",
      { unknownFields: [{ position: 1, ber: "9f63012a" }] },
    ],
    [
      "an event's detail from a later phase",
      "eventReportBCSM",
      "30 07 80010a a2 02 b500",
      { eventTypeBCSM: "oAbandon", eventSpecificInformationBCSM: { unknownAlternative: { ber: "b500" } } },
    ],
  ])("%s is kept", (_, name, hex, value) => {
    expect(read(name, 3, hex)).toMatchObject(value);
    expect(write(name, 3, read(name, 3, hex))).toEqual(bytes(hex));
  });
});

test.each([
  [false, "initialDP", "30 03 800101 # no extensions"],
  [false, "initialDP", "30 0e 800101 af 09 30 07 020107 a1020500 # ignore, by default"],
  [false, "initialDP", "30 11 800101 af 0c 30 0a 020107 0a0100 a1020500 # ignore"],
  [true, "initialDP", "30 11 800101 af 0c 30 0a 020107 0a0101 a1020500 # abort"],
  [true, "applyChargingReport", "04 1a a0 18 a003810101 a103800101 a4 0c 30 0a 020107 0a0101 a1020500 # nested"],
  [false, "specializedResourceReport", "05 00"],
])("hasCriticalExtension is %s for %s %s", (critical, name, hex) => {
  expect(hasCriticalExtension(read(name, 3, hex))).toBe(critical);
});

describe("contexts", () => {
  test("phase 1 has the flows of GSM 03.78 9.1 and 9.2", () => {
    expect(callContext(1)).toMatchObject({
      oid: "0.4.0.0.1.0.50.0",
      initiator: ["initialDP", "eventReportBCSM"],
      responder: ["activityTest", "connect", "continue", "releaseCall", "requestReportBCSMEvent"],
    });
  });

  test("are found by identifier", () => {
    expect(capContext("0.4.0.0.1.21.3.4")).toBe(callContext(3));
    expect(capContext("0.4.0.0.1.23.3.8")).toMatchObject({ kind: "scfCall", version: 4 });
    expect(capContext("0.4.0.0.1.0.1.3")).toBeUndefined();
  });

  test("hold every operation, each under its own code and on one side only", () => {
    const used = new Set(capContexts.flatMap(({ initiator, responder }) => [...initiator, ...responder]));
    expect([...used].sort()).toEqual(Object.keys(operations).sort());
    expect(new Set(Object.values(operations).map(({ code }) => code)).size).toBe(used.size);
    for (const { initiator, responder } of capContexts) {
      expect(initiator.filter((name) => responder.includes(name))).toEqual([]);
    }
  });
});
