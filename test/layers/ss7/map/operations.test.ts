import { expect, test } from "vitest";
import { decode, encode } from "../../../../layers/ss7/ber/index.ts";
import { CAMEL_PHASES, namedBits } from "../../../../layers/ss7/map/codes.ts";
import { impliedContext, mapContext, mapContextNamed } from "../../../../layers/ss7/map/contexts.ts";
import { errors } from "../../../../layers/ss7/map/errors.ts";
import { operations } from "../../../../layers/ss7/map/operations.ts";
import { bytes } from "../../../support/bytes.ts";

const imsi = "001010000000001";
const IMSI = "08 00010100000000f1";
const number = { digits: "99901", natureOfAddress: "international", numberingPlan: "isdn" };
const NUMBER = "04 91 9909f1";
const routed = { imsi, extendedRoutingInfo: { routingInfo: { roamingNumber: number } } };
const { updateLocation, cancelLocation, insertSubscriberData, sendRoutingInfo, provideRoamingNumber } = operations;
const ussd = operations["processUnstructuredSS-Request"].argument;

test.each([
  [
    "an O-CSI for a phase 2 VLR",
    insertSubscriberData.argument,
    3,
    `30 1a  ad 18  a0 16         # vlrCamelSubscriptionInfo, o-CSI
       30 11  30 0f
         0a 01 02  02 01 07      # collectedInfo, service key
         80 ${NUMBER}  81 01 01  # gsmSCF, releaseCall
       80 01 02                  # the phase`,
    {
      vlrCamelSubscriptionInfo: {
        "o-CSI": {
          "o-BcsmCamelTDPDataList": [
            {
              "o-BcsmTriggerDetectionPoint": "collectedInfo",
              serviceKey: 7,
              "gsmSCF-Address": number,
              defaultCallHandling: "releaseCall",
            },
          ],
          camelCapabilityHandling: 2,
        },
      },
    },
  ],
  [
    "fields without a schema, in their places and as they came",
    insertSubscriberData.argument,
    3,
    `30 11  82 01 0a  ab 80 0500 0000  # category; vbsSubscriptionData, of indefinite length
       98 01 01  9f 26 02 00ff         # networkAccessMode; [38]`,
    {
      category: "0a",
      networkAccessMode: "onlyCircuit",
      unknownFields: [
        { position: 1, ber: "ab8005000000", tree: expect.anything() },
        { position: 3, ber: "9f260200ff", tree: expect.anything() },
      ],
    },
  ],
  [
    "a change of call barring",
    operations.anyTimeModification.argument,
    3,
    `30 1c  a0 06 81 ${NUMBER}  81 ${NUMBER}         # by MSISDN; the gsmSCF
       a3 0c  80 01 92  82 01 05  83 04 31323334    # baoc, provisioned and active, a password`,
    {
      subscriberIdentity: { msisdn: number },
      "gsmSCF-Address": number,
      "modificationRequestFor-CB-Info": { "ss-Code": "92", "ss-Status": "05", password: "1234" },
    },
  ],
  [
    "barring in version 3",
    insertSubscriberData.result,
    3,
    "30 05  84 03 01 4000",
    { "odb-GeneralData": ["internationalOGCallsBarred"] },
  ],
  [
    "barring in version 2",
    insertSubscriberData.result,
    2,
    "30 04  84 02 02 40",
    { "odb-GeneralData": ["internationalOGCallsBarred"] },
  ],
  ["a route in version 3", sendRoutingInfo.result, 3, `a3 10  89 ${IMSI}  04 ${NUMBER}`, routed],
  ["a route in version 2", sendRoutingInfo.result, 2, `30 10  04 ${IMSI}  04 ${NUMBER}`, routed],
  ["a roaming number in version 3", provideRoamingNumber.result, 3, `30 06  04 ${NUMBER}`, { roamingNumber: number }],
  ["a roaming number in version 2", provideRoamingNumber.result, 2, `04 ${NUMBER}`, { roamingNumber: number }],
  ["a cancellation in version 3", cancelLocation.argument, 3, `a3 0a  04 ${IMSI}`, { identity: { imsi } }],
  ["a cancellation in version 2", cancelLocation.argument, 2, `04 ${IMSI}`, { identity: { imsi } }],
  ["the HLR's number in version 1", updateLocation.result, 1, `04 ${NUMBER}`, { "hlr-Number": number }],
  [
    "roaming refused in version 3",
    errors.roamingNotAllowed.parameter,
    3,
    "30 03  0a 01 03",
    { roamingNotAllowedCause: "operatorDeterminedBarring" },
  ],
  [
    "roaming refused in version 2",
    errors.roamingNotAllowed.parameter,
    2,
    "0a 01 03",
    { roamingNotAllowedCause: "operatorDeterminedBarring" },
  ],
  [
    "USSD text",
    ussd,
    2,
    "30 06  04 01 0f  04 01 31",
    { "ussd-DataCodingScheme": "0f", "ussd-String": "31", text: "1" },
  ],
  ["USSD data", ussd, 2, "30 06  04 01 44  04 01 31", { "ussd-DataCodingScheme": "44", "ussd-String": "31" }],
])("%s", (_, type, version, annotated, value) => {
  expect(decode(type, bytes(annotated), version)).toEqual(value);
  expect(encode(type, value, version)).toEqual(bytes(annotated));
});

test("text does for a USSD string, and may not contradict one", () => {
  expect(encode(ussd, { text: "1" }, 2)).toEqual(bytes("30 06  04 01 0f  04 01 31"));
  const edited = { "ussd-DataCodingScheme": "0f", "ussd-String": "31", text: "2" };
  expect(() => encode(ussd, edited, 2)).toThrow("text: differs from ussd-String");
});

test("what is new in version 3 is not sent in version 2, and is noted on receipt", () => {
  expect(() => encode(insertSubscriberData.argument, { vlrCamelSubscriptionInfo: {} }, 2)).toThrow(
    "is not part of version 2",
  );
  expect(() => encode(errors.dataMissing.parameter, {}, 2)).toThrow("is not part of version 2");
  const notes = [];
  expect(decode(errors.dataMissing.parameter, bytes("30 00"), 2, notes)).toEqual({});
  expect(notes).toEqual(["is not part of version 2"]);
});

test("a CSI over its limit is refused, naming the field", () => {
  const csi = { "ss-CamelData": { "ss-EventList": Array(11).fill("31"), "gsmSCF-Address": "+99901" } };
  expect(() => encode(insertSubscriberData.argument, { vlrCamelSubscriptionInfo: { "ss-CSI": csi } }, 3)).toThrow(
    "vlrCamelSubscriptionInfo.ss-CSI.ss-CamelData.ss-EventList: has 11 items, where the standard allows 1 to 10",
  );
});

test("bits have their names however they were padded", () => {
  expect(namedBits(CAMEL_PHASES, "11000000")).toEqual(["phase1", "phase2"]);
  expect(namedBits(CAMEL_PHASES, ["phase3"])).toEqual(["phase3"]);
  expect(namedBits(CAMEL_PHASES, undefined)).toEqual([]);
});

test("contexts go by identifier, by name and version, and by a first operation", () => {
  expect(mapContext("0.4.0.0.1.0.43.3").name).toBe("anyTimeInfoHandlingContext-v3");
  expect(mapContextNamed("networkLocUp").oid).toBe("0.4.0.0.1.0.1.3");
  expect(mapContextNamed("msPurging", 2).oid).toBe("0.4.0.0.1.0.27.2");
  expect(() => mapContextNamed("msPurging", 1)).toThrow("MAP has no version 1 of the context msPurging");
  expect(impliedContext(7).oid).toBe("0.4.0.0.1.0.16.1");
  expect(impliedContext("anyTimeInterrogation")).toBeUndefined();
});
