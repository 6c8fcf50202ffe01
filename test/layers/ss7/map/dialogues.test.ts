// MAP's use of TCAP (TS 29.002 clause 15 and annex C).
import { expect, test } from "vitest";
import { mapContextNamed } from "../../../../layers/ss7/map/contexts.ts";
import { decodeTcap, encodeTcap } from "../../../../layers/ss7/tcap/message.ts";
import { abortText, acceptBegin, receive, refuseBegin } from "../../../../layers/ss7/tcap/receive.ts";
import { MAX_SEGMENTS } from "../../../../layers/ss7/tcap/segments.ts";
import * as tcap from "../../../../layers/ss7/tcap/transaction.ts";
import { bytes, request, tlv } from "../../../support/bytes.ts";

const overWire = (message) => decodeTcap(encodeTcap(message), message.context);
const begin = (context, after = "") => decodeTcap(bytes(tlv("62", "48 01 01", request(context, "", after))));
const locUp = (version) => `0.4.0.0.1.0.1.${version}`;
const LOC_UP = "04 00 00 01 00 01";

/** A gsmSCF's AnyTimeSubscriptionInterrogation, and what it makes of each message of components from the HLR. */
function interrogation() {
  const scf = tcap.newTransaction("0a", mapContextNamed("anyTimeInfoHandling").oid);
  const argument = {
    subscriberIdentity: { msisdn: "+99901" },
    requestedSubscriptionInfo: {},
    "gsmSCF-Address": "+99902",
  };
  tcap.invoke(scf, 0, "anyTimeSubscriptionInterrogation", argument);
  const hlr = acceptBegin("0b", overWire(tcap.proceed(scf)));
  const answer = (...components) => {
    hlr.pending.push(...components);
    return receive(scf, overWire(tcap.proceed(hlr)), 1).indications;
  };
  return { scf, hlr, answer };
}

const segment = (result, type = "returnResultNotLast") => ({
  type,
  invokeId: 1,
  operation: "anyTimeSubscriptionInterrogation",
  result,
});

test("a map-open gives its references", () => {
  const open = `be 1f  28 1d  06 07 04000001010101  a0 12  # user information, map-DialogueAS
     a0 10  80 09 96 00010100000000f1                      # an IMSI
            81 03 91 9909                                  # the VLR`;
  expect(begin("04 00 00 01 00 13 02", open).dialogue.dialogueRequest["user-information"]).toEqual([
    {
      "map-open": {
        destinationReference: {
          digits: "001010000000001",
          natureOfAddress: "international",
          numberingPlan: "landMobile",
        },
        originationReference: { digits: "9990", natureOfAddress: "international", numberingPlan: "isdn" },
      },
    },
  ]);
});

test.each([
  ["a later version", "04", [locUp(3), locUp(2), "0.4.0.0.1.0.16.3"], locUp(3)],
  ["an earlier version", "02", [locUp(3)], locUp(3)],
  ["a context of which we serve none", "03", ["0.4.0.0.1.0.16.3"], locUp(3)],
])("the refusal of %s names the latest that we serve, if any", (_, version, served, offered) => {
  expect(refuseBegin(begin(`${LOC_UP} ${version}`), served).dialogue.dialogueResponse).toMatchObject({
    "application-context-name": offered,
    result: "reject-permanent",
    "result-source-diagnostic": { "dialogue-service-user": "application-context-name-not-supported" },
  });
});

test("version 1 is never named", () => {
  expect(tcap.proceed(tcap.newTransaction("0a", locUp(1))).dialogue).toBeUndefined();
  expect(abortText(overWire(refuseBegin(begin(`${LOC_UP} 01`), [locUp(1)])))).toBe("abnormalDialogue");
});

test.each([
  ["congestion", "userResourceLimitation"],
  ["application-timer-expired", "userSpecificReason"],
  ["not-allowed-procedures", "abnormalDialogue"],
  [{ "map-userAbort": { "map-UserAbortChoice": { applicationProcedureCancellation: "callRelease" } } }, "callRelease"],
])("an abort gives its reason in MAP's terms (%#)", (reason, text) => {
  const { scf, hlr } = interrogation();
  expect(receive(scf, overWire(tcap.abort(hlr, reason)), 1).aborted).toBe(text);
});

test("a map-refuse refuses the dialogue", () => {
  const refusal = overWire(
    tcap.abort(interrogation().hlr, { "map-refuse": { reason: "invalidDestinationReference" } }),
  );
  expect(refusal.dialogue.dialogueResponse.result).toBe("reject-permanent");
  expect(abortText(refusal)).toBe("invalidDestinationReference");
});

test("the segments of a result make one answer", () => {
  const { answer } = interrogation();
  const barring = (...statuses) => ({ callBarringFeatureList: statuses.map((status) => ({ "ss-Status": status })) });
  expect(answer(segment({ callBarringData: barring("04"), "camel-SubscriptionInfo": { "tif-CSI": null } }))).toEqual(
    [],
  );
  expect(answer(segment({ callBarringData: barring("04", "05") }))).toEqual([]);
  const [last] = answer(segment({ "camel-SubscriptionInfo": { "d-CSI": {} } }, "returnResultLast"));
  expect(last.result).toEqual({
    callBarringData: barring("04", "05"),
    "camel-SubscriptionInfo": { "tif-CSI": null, "d-CSI": {} },
  });
});

test("the last segment may be empty", () => {
  const result = { "supportedVLR-CAMEL-Phases": ["phase1"] };
  expect(interrogation().answer(segment(result), { type: "returnResultLast", invokeId: 1 })).toEqual([
    segment(result, "returnResultLast"),
  ]);
});

test("a result in too many segments is rejected", () => {
  const { scf, answer } = interrogation();
  expect(answer(...Array(MAX_SEGMENTS - 1).fill(segment({})))).toEqual([]);
  expect(answer(segment({}))).toMatchObject([
    { type: "fault", reject: { problem: { returnResult: "mistypedResult" } } },
  ]);
  expect(scf.invocations).toEqual([]);
});

test("an unknown operation is rejected, and what follows it is handled", () => {
  const unknown = { type: "invoke", invokeId: 9, operation: 120 };
  expect(interrogation().answer(unknown, segment({}, "returnResultLast"))).toMatchObject([
    { type: "fault", reject: { invokeId: 9, problem: { invoke: "unrecognizedOperation" } } },
    { type: "returnResultLast" },
  ]);
});
