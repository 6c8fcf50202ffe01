import { expect, test } from "vitest";
import { addressOf } from "../../../../layers/ss7/sccp/address.ts";
import { IMSI, imsiReference, MSISDN, number, SCF, startHlr, VLR } from "./support.ts";

const PROCESS = "processUnstructuredSS-Request";
const reference = imsiReference();
const dial = (hlr, text, more = {}) => hlr.begin(PROCESS, { text }, { reference, ...more });
const prompt = (text) => ({ operations: [{ operation: "unstructuredSS-Request", argument: { text } }] });
const farewell = (text) => ({ operations: [{ operation: "unstructuredSS-Notify", argument: { text } }], end: true });
const openIn = ({ begin }) => begin.dialogue.dialogueRequest["user-information"][0]["map-open"];

async function next(hlr, side) {
  await hlr.until(() => side.inbox.length);
  return side.read();
}

test("the balance enquiry needs no U-CSI, and finds the subscriber by IMSI or MSISDN", async () => {
  const hlr = await startHlr({}, { credit: "9.979" });
  const balance = { "ussd-DataCodingScheme": "0f", text: "Your balance is 9.97 EUR." };
  expect((await dial(hlr, "*100#")).read()).toMatchObject({ message: "end", result: balance });
  expect((await dial(hlr, "*100#", { reference: MSISDN, ssn: 147 })).read().result).toMatchObject(balance);
  expect((await hlr.ask(PROCESS, { text: "*100#", msisdn: MSISDN })).result).toMatchObject(balance);
  await hlr.settings({ balanceCode: "*101" });
  expect((await dial(hlr, "*101#")).read().result).toMatchObject(balance);
  expect((await dial(hlr, "*100#")).read().errorCode).toBe("unexpectedDataValue");
});

test("strings that cannot be served", async () => {
  const hlr = await startHlr();
  expect((await dial(hlr, "*1000#")).read().errorCode).toBe("unexpectedDataValue");
  expect((await dial(hlr, "*100#", { reference: imsiReference("001019999999999") })).read().errorCode).toBe(
    "unexpectedDataValue",
  );
  expect((await hlr.ask(PROCESS, { text: "*100#" })).errorCode).toBe("dataMissing");
  const binary = { "ussd-DataCodingScheme": "44", "ussd-String": "2a31" };
  expect((await hlr.ask(PROCESS, binary, { reference })).errorCode).toBe("unknownAlphabet");
});

test("a menu of a web service's, by UG-CSI, in both alphabets", async () => {
  const hlr = await startHlr();
  const posts = await hlr.webService(5, prompt("1 English 2 Ελληνικά"), undefined);
  await hlr.settings({ ugCsi: { services: [{ serviceCode: "*12", serviceKey: 5 }] } });
  const vlr = await dial(hlr, "*12*3#");
  expect(await next(hlr, vlr)).toMatchObject({
    operation: "unstructuredSS-Request",
    argument: { "ussd-DataCodingScheme": "48", text: "1 English 2 Ελληνικά" },
  });
  expect(posts[0]).toMatchObject({
    dialogue: { imsi: IMSI, msisdn: MSISDN },
    operations: [{ operation: PROCESS, argument: { text: "*12*3#" } }],
  });
  const path = `/v1/dialogues/${posts[0].dialogue.id}/operations`;
  expect((await hlr.send("POST", path, prompt("And?"))).status).toBe(409);
  await vlr.result({ text: "1" });
  await hlr.until(() => posts[1]);
  expect(posts[1].operations).toMatchObject([{ type: "returnResultLast", result: { text: "1" } }]);
  expect((await hlr.send("POST", path, farewell("x".repeat(183)))).body.detail).toContain("USSD allows 1 to 182");
  await hlr.rest("POST", path, farewell("Goodbye"));
  expect(vlr.read()).toMatchObject({
    message: "end",
    invokeId: 1,
    result: { "ussd-DataCodingScheme": "0f", text: "Goodbye" },
  });
});

test("a web service that says nothing fails the string, and one whose handset leaves is told", async () => {
  const hlr = await startHlr({ csi: { u: { services: [{ serviceCode: "*12", serviceKey: 5 }] } } });
  const posts = await hlr.webService(5, prompt("Well?"));
  const leaving = await dial(hlr, "*12#");
  await next(hlr, leaving);
  await leaving.send("end");
  await hlr.until(() => posts[1]);
  expect(posts[1]).toMatchObject({ ended: true, dialogue: { outcome: "aborted" } });
  const waiting = await dial(hlr, "*12#");
  await hlr.wait(4);
  expect(waiting.read().errorCode).toBe("systemFailure");
});

test("U-CSI comes before UG-CSI, and the HLR relays a whole dialogue to another gsmSCF", async () => {
  const hlr = await startHlr({ csi: { u: { services: [{ serviceCode: "*12", gsmScfAddress: SCF }] } } });
  await hlr.settings({ ugCsi: { services: [{ serviceCode: "*12", serviceKey: 5 }] } });
  const vlr = await dial(hlr, "*12#");
  const scf = await hlr.called();
  expect([scf.begin.route.remote, openIn(scf).destinationReference]).toEqual([addressOf(SCF, 147), reference]);
  const { invokeId, argument } = scf.read();
  expect(argument).toMatchObject({ text: "*12#", msisdn: number(MSISDN) });
  scf.invokeId = 40;
  await scf.invoke("unstructuredSS-Request", { text: "PIN?" });
  expect(vlr.read().argument.text).toBe("PIN?");
  await vlr.result({ text: "0000" });
  expect(scf.read()).toMatchObject({ invokeId: 41, result: { text: "0000" } });
  await scf.send("end", [{ type: "returnResultLast", invokeId, operation: PROCESS, result: { text: "Done" } }]);
  expect(vlr.read()).toMatchObject({ message: "end", invokeId: 1, result: { text: "Done" } });

  const second = await dial(hlr, "*12#");
  await (await hlr.called()).refuse(1);
  expect(second.read()).toMatchObject({ message: "end", errorCode: "systemFailure" });
});

test("an entitled gsmSCF reaches the handset through the HLR", async () => {
  const hlr = await startHlr();
  const notify = () =>
    hlr.begin("unstructuredSS-Notify", { text: "Hello" }, { reference: MSISDN, from: SCF, peer: "stp" });
  expect((await notify()).read().errorCode).toBe("unexpectedDataValue");
  await hlr.settings({ gsmScfs: [{ address: SCF, rights: ["ussd"] }] });
  expect((await notify()).read().errorCode).toBe("absentSubscriber");
  await hlr.register();
  const scf = await notify();
  const vlr = await hlr.called();
  expect([vlr.begin.route.remote, openIn(vlr).destinationReference, vlr.read().argument.text]).toEqual([
    addressOf(VLR, 7),
    reference,
    "Hello",
  ]);
  await vlr.result();
  expect(scf.read()).toEqual({ message: "continue", type: "returnResultLast", invokeId: 1 });
  await scf.send("end");
  expect(vlr.take().message).toBe("end");
});

test("a text from REST gets its reply, and a web service goes on from there", async () => {
  const hlr = await startHlr();
  expect((await hlr.rest("POST", "/v1/ussd", { imsi: IMSI, text: "Hello" })).error).toBe("absentSubscriber");
  await hlr.register();
  const posts = await hlr.webService(5, farewell("Thank you"));
  const sending = hlr.send("POST", "/v1/ussd", { imsi: IMSI, text: "Top up?", expectReply: true, serviceKey: 5 });
  const vlr = await hlr.called();
  expect(vlr.read().operation).toBe("unstructuredSS-Request");
  await vlr.result({ text: "yes" });
  expect((await sending).body).toMatchObject({ done: true, result: { text: "yes" } });
  expect(await next(hlr, vlr)).toMatchObject({ operation: "unstructuredSS-Notify", argument: { text: "Thank you" } });
  expect((await vlr.result()).take().message).toBe("end");
  expect(posts.map(({ operations }) => operations[0].result.text)).toEqual(["yes"]);
});

test("a text for another operator's subscriber goes to that HLR", async () => {
  const hlr = await startHlr();
  const sending = hlr.send("POST", "/v1/ussd", { imsi: "001020000000001", hlrAddress: "+447700000006", text: "Hello" });
  const other = await hlr.called();
  other.take();
  expect(openIn(other)).toEqual({
    destinationReference: imsiReference("001020000000001"),
    originationReference: number("+999000001"),
  });
  await other.error("ussd-Busy");
  expect((await sending).body.error).toBe("ussd-Busy");
});

test("through a configured peer, a string counts only from the serving VLR or an entitled HLR", async () => {
  const hlr = await startHlr();
  const HLR = "+4917000000006";
  const answerTo = async (more) => {
    const { result, errorCode } = (await dial(hlr, "*100#", { peer: "stp", ...more })).read();
    return result?.text ?? errorCode;
  };
  expect(await answerTo({})).toBe("unexpectedDataValue");
  await hlr.register({ peer: "stp" });
  expect(await answerTo({})).toBe("Your balance is 10.00 EUR.");
  await hlr.settings({ gsmScfs: [{ address: HLR, rights: ["ussd"] }] });
  expect(await answerTo({ from: HLR, ssn: 147 })).toBe("unexpectedDataValue");
  await hlr.settings({ gsmScfs: [{ address: HLR, rights: ["ussdFromHandset"] }] });
  expect(await answerTo({ from: HLR, ssn: 147 })).toBe("Your balance is 10.00 EUR.");
});
