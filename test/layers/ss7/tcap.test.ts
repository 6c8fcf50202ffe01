import * as fc from "fast-check";
import { describe, expect, test } from "vitest";
import { EncodeError } from "../../../layers/ss7/errors.ts";
import { decodeTcap, encodeTcap, envelopeOf, TransactionError } from "../../../layers/ss7/tcap/message.ts";
import { receive } from "../../../layers/ss7/tcap/receive.ts";
import * as tcap from "../../../layers/ss7/tcap/transaction.ts";
import { bytes, PHASE_2, request, tlv } from "../../support/bytes.ts";
import { CONTEXTS } from "../../support/cap.ts";

const context = CONTEXTS[2];

const EXAMPLES = [
  [
    "a Begin",
    `62 33  48 02 0a0b                          # otid
       6b 1e  28 1c  06 07 00118605010101       # dialogue-as-id
         a0 11  60 0f  80 02 0780               # AARQ, version 1
           a1 09  06 07 04000001003201          # CAP phase 2
       6c 0d  a1 0b  02 01 ff  02 01 00         # invoke -1, initialDP
         30 03  80 01 07                        # serviceKey`,
    {
      message: "begin",
      otid: "0a0b",
      dialogue: { dialogueRequest: { "protocol-version": ["version1"], "application-context-name": context } },
      components: [{ type: "invoke", invokeId: -1, operation: "initialDP", argument: { serviceKey: 7 } }],
    },
  ],
  [
    "a Continue with a linked invoke and two results",
    `65 2b  48 01 01  49 03 020304  6c 21
       a1 0b  02 01 00  80 01 05  02 01 31  05 00     # invoke 0, linked to 5: specializedResourceReport
       a2 03  02 01 06                                # a result with nothing in it
       a7 0d  02 01 07  30 08  02 01 30  04 03 010203 # a segment of promptAndCollectUserInformation's`,
    {
      message: "continue",
      otid: "01",
      dtid: "020304",
      components: [
        { type: "invoke", invokeId: 0, linkedId: 5, operation: "specializedResourceReport", argument: null },
        { type: "returnResultLast", invokeId: 6 },
        {
          type: "returnResultNotLast",
          invokeId: 7,
          operation: "promptAndCollectUserInformation",
          result: { ber: "0403010203", tree: { tag: "[UNIVERSAL 4]", hex: "010203" } },
        },
      ],
    },
  ],
  [
    "an End with an error and a reject",
    `64 17  49 01 01  6c 12
       a3 09  02 01 01  02 01 0c  0a 01 02  # taskRefused: congestion
       a4 05  05 00  80 01 02               # no invoke id; general problem 2`,
    {
      message: "end",
      dtid: "01",
      components: [
        { type: "returnError", invokeId: 1, errorCode: "taskRefused", parameter: "congestion" },
        { type: "reject", invokeId: null, problem: { general: "badlyStructuredPDU" } },
      ],
    },
  ],
  [
    "a provider's abort",
    "67 06  49 01 01  4a 01 01",
    { message: "abort", dtid: "01", pAbortCause: "unrecognizedTransactionID", components: [] },
  ],
  [
    "a user's abort with CAP's reason",
    `67 29  49 01 01  6b 24  28 22  06 07 00118605010101
       a0 17  64 15  80 01 00               # ABRT from the dialogue service user
         be 10  28 0e  06 07 04000001010202 # id-CAP-U-ABORT-Reason
           a0 03  0a 01 02`,
    {
      message: "abort",
      dtid: "01",
      dialogue: {
        dialogueAbort: {
          "abort-source": "dialogue-service-user",
          "user-information": [{ "cap-U-ABORT-Reason": "application-timer-expired" }],
        },
      },
      components: [],
    },
  ],
  [
    "a Unidirectional with a global operation code",
    `61 28  6b 1a  28 18  06 07 00118605010201  # uniDialogue-as-id
         a0 0d  60 0b  a1 09  06 07 04000001003201
       6c 0a  a1 08  02 01 01  06 03 883701     # 2.999.1`,
    {
      message: "unidirectional",
      dialogue: { unidialoguePDU: { "application-context-name": context } },
      components: [{ type: "invoke", invokeId: 1, operation: "2.999.1" }],
    },
  ],
];

test.each(EXAMPLES)("%s", (_, hex, value) => {
  expect(decodeTcap(bytes(hex), context)).toEqual({ context, ...value });
  expect(encodeTcap({ context, ...value })).toEqual(bytes(hex));
});

test("indefinite and long-form lengths are read", () => {
  const message = decodeTcap(bytes("64 80  49 81 01 01  6c 80  a1 80 020101 02011f 0000  0000  0000"), context);
  expect(message).toMatchObject({ dtid: "01", components: [{ operation: "continue" }] });
});

test("malformed user-information is noted and kept, and the components are read", () => {
  const data = bytes(tlv("62", "48 01 01", request(PHASE_2, "", "be 03 28 07 06"), "6c 08 a1 06 020101 02011f"));
  const message = decodeTcap(data);
  expect(message.notes).toEqual([expect.stringContaining("user-information")]);
  expect(message.components).toMatchObject([{ operation: "continue" }]);
  expect(encodeTcap(message)).toEqual(data);
});

test.each([
  [{ message: "begin", components: [] }, "otid: expected an even number of hex digits"],
  [{ message: "end", otid: "01", dtid: "01" }, "otid: has no place in this end"],
  [{ message: "end", dtid: "0102030405" }, "dtid: has 5 octets"],
  [{ message: "end", dtid: "01", context, components: [{ type: "invoke", invokeId: 128 }] }, "components.0.invokeId"],
  [
    { message: "end", dtid: "01", context, components: [{ type: "invoke", invokeId: 1, operation: "toString" }] },
    "is not known",
  ],
  [
    { message: "end", dtid: "01", context, components: [{ type: "invoke", invokeId: 1, operation: "connect" }] },
    "argument: is missing",
  ],
])("%j is refused", (value, reason) => {
  expect(() => encodeTcap(value)).toThrow(EncodeError);
  expect(() => encodeTcap(value)).toThrow(reason);
});

test("mutated messages give only a TransactionError, or a message", async () => {
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 3 });
  const property = fc.property(fc.constantFrom(...EXAMPLES), edits, fc.nat(3), ([, hex], changes, cut) => {
    const data = bytes(hex);
    for (const [at, octet] of changes) data[at % data.length] = octet;
    const damaged = data.subarray(0, data.length - (cut === 3 ? 1 : 0));
    const { otid } = envelopeOf(damaged);
    try {
      expect(decodeTcap(damaged, context).otid).toBe(/^(62|65)/.test(damaged.toString("hex")) ? otid : undefined);
    } catch (error) {
      if (!(error instanceof TransactionError)) throw error;
    }
  });
  await fc.assert(property, { seed: 773, numRuns: 5000 });
});

describe("the side that begins", () => {
  const accepted = (oid = context) => tcap.dialogueResponse(oid, "accepted", { "dialogue-service-user": "null" });
  const next = (components, dialogue) => ({ message: "continue", otid: "0b", dtid: "0a", dialogue, components });
  function begun(...operations) {
    const transaction = tcap.newTransaction("0a", context);
    for (const operation of operations) tcap.invoke(transaction, 0, operation);
    tcap.proceed(transaction);
    return transaction;
  }

  test("ends locally before the first answer, and aborts to the peer after it", () => {
    expect(tcap.abort(begun(), "application-timer-expired")).toBeUndefined();
    const transaction = begun();
    receive(transaction, next([], accepted()), 0);
    expect(tcap.abort(transaction, "application-timer-expired")).toMatchObject({ message: "abort", dtid: "0b" });
  });

  test.each([
    ["no AARE (Q.774 3.2.2.1)", undefined, "dialogue-service-provider"],
    ["another context (TS 29.078 14.1.1.3.1)", accepted(CONTEXTS[3]), "dialogue-service-user"],
  ])("aborts a first answer with %s", (_, dialogue, source) => {
    const transaction = begun();
    const { reply, indications } = receive(
      transaction,
      next([{ type: "invoke", invokeId: 1, operation: "continue" }], dialogue),
      0,
    );
    expect([reply.dtid, reply.dialogue.dialogueAbort["abort-source"], indications]).toEqual(["0b", source, []]);
    expect(transaction.state).toBe("idle");
  });

  test.each([
    [{ type: "returnResultLast", invokeId: 1 }, { returnResult: "resultResponseUnexpected" }],
    [{ type: "returnResultLast", invokeId: 9 }, { returnResult: "unrecognizedInvocation" }],
    [{ type: "returnError", invokeId: 1, errorCode: "canceled" }, { returnError: "unexpectedError" }],
    [{ type: "returnError", invokeId: 1, errorCode: 99 }, { returnError: "unrecognizedError" }],
    [{ type: "returnError", invokeId: 2, errorCode: "canceled" }, { returnError: "errorResponseUnexpected" }],
    [{ type: "invoke", invokeId: 1, operation: "initialDP" }, { invoke: "unrecognizedOperation" }],
    [{ type: "invoke", invokeId: 1, linkedId: 9, operation: "continue" }, { invoke: "unrecognizedLinkedId" }],
    [{ type: "invoke", invokeId: 1, linkedId: 1, operation: "continue" }, { invoke: "linkedResponseUnexpected" }],
  ])("%j calls for a reject with %j", (component, problem) => {
    const { indications } = receive(begun("initialDP", "eventReportBCSM"), next([component], accepted()), 0);
    expect(indications[0].reject).toEqual({ type: "reject", invokeId: component.invokeId, problem });
  });

  test("only an operation that reports success is waited for", () => {
    const transaction = begun("initialDP", "activityTest");
    // A short timer is at most 10 s (TS 29.078 table 6-1).
    expect(tcap.resultDeadline(transaction)).toBe(10_000);
    expect(tcap.expireInvocations(transaction, 10_000)).toMatchObject([{ operation: "activityTest" }]);
    expect(transaction.invocations).toEqual([]);
  });

  test("invoke ids go round, and skip those in use", () => {
    const transaction = { ...begun("activityTest"), lastInvokeId: 126 };
    expect([1, 2].map(() => tcap.invoke(transaction, 0, "continue"))).toEqual([127, 2]);
  });
});

test.each([
  [3, "38"],
  [4, "58"],
])("ContinueWithArgument in phase %i is sent as 0x%s, and read as 56 or 88 (TS 29.078 5.3)", (phase, code) => {
  const end = (operation) => bytes(tlv("64", "49 01 01", tlv("6c", tlv("a1", "020101 0201", operation, "3000"))));
  for (const received of ["38", "58"])
    expect(encodeTcap(decodeTcap(end(received), CONTEXTS[phase]))).toEqual(end(code));
});
