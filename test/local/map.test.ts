// MAP over M3UA, with no configuration.
import { expect, onTestFinished, test, vi } from "vitest";
import { Network } from "../../edge/links/network.ts";
import { addressOf } from "../../layers/ss7/sccp/address.ts";
import { decodeTcap, encodeTcap, envelopeOf } from "../../layers/ss7/tcap/message.ts";
import { startHost } from "../../local/host.ts";
import {
  contextOf,
  IMSI,
  imsiReference,
  MSISDN,
  number,
  O_CSI,
  phases,
  Side,
  VLR,
} from "../layers/camel/map/support.ts";
import { scratchFolder } from "../support/folders.ts";
import { provision, restCaller } from "../support/process.ts";

const HLR = "+4917000000006";
const GMSC = "+4917000000008";
const MSRN = "+4917099000001";

async function start() {
  const host = await startHost({ dataDir: scratchFolder(), httpPort: 0, m3uaPort: 0, adminKey: "key" });
  onTestFinished(() => host.close());
  const rest = restCaller(`http://127.0.0.1:${host.httpPort}`, "key");
  await provision(rest);
  return { host, rest };
}

/** A node on a link of its own. */
async function connect(port, title, ssn) {
  const sides = new Map();
  const begun = [];
  function sideOf(context, route, begin?) {
    const id = `0${sides.size + 1}`;
    return sides.set(id, new Side((message) => network.send(encodeTcap(message), route), id, context, begin)).get(id);
  }
  function onMessage(data, route) {
    const known = sides.get(envelopeOf(data).dtid);
    const message = { ...decodeTcap(data, known?.context), route };
    const side = known ?? sideOf(message.context, route, message);
    side.inbox.push(message);
    if (!known) begun.push(side);
  }
  const network = new Network({ subsystems: [ssn], onMessage, onReturn() {}, count() {} });
  onTestFinished(() => network.close());
  await network.connect({ host: "127.0.0.1", port });
  return {
    called: () => vi.waitUntil(() => begun.shift(), { interval: 5, timeout: 4000 }),
    begin(operation, argument, information?) {
      const context = contextOf(operation);
      const route = {
        local: addressOf(title, ssn),
        remote: addressOf(HLR, 6),
        opc: 2,
        dpc: 1,
        networkIndicator: 2,
        sls: 0,
      };
      const dialogue = { dialogueRequest: { "application-context-name": context, "user-information": information } };
      return sideOf(context, route).invoke(operation, argument, "begin", { dialogue });
    },
  };
}

async function read(side) {
  await vi.waitUntil(() => side.inbox.length, { interval: 5, timeout: 4000 });
  return side.read();
}

test("a subscriber is provisioned, registers at a phase 2 VLR, is called, asks for the balance and is barred", async () => {
  const { host, rest } = await start();
  const subscriber = { msisdn: MSISDN, tariff: "basic", csi: { o: { ...O_CSI, phase: 3 }, t: O_CSI } };
  await rest("PUT", `/v1/subscribers/${IMSI}`, subscriber);
  const vlr = await connect(host.m3uaPort, VLR, 7);
  const gmsc = await connect(host.m3uaPort, GMSC, 8);

  const capability = { supportedCamelPhases: phases(2) };
  const update = await vlr.begin("updateLocation", {
    imsi: IMSI,
    "msc-Number": VLR,
    "vlr-Number": VLR,
    "vlr-Capability": capability,
  });
  expect((await read(update)).argument).toMatchObject({
    msisdn: number(MSISDN),
    vlrCamelSubscriptionInfo: { "o-CSI": { camelCapabilityHandling: 2 } },
  });
  expect(update.last.route.remote).toEqual(addressOf(HLR, 6));
  expect(await read(await update.result(capability))).toMatchObject({ message: "end", type: "returnResultLast" });

  const call = { msisdn: MSISDN, interrogationType: "basicCall", "gmsc-OrGsmSCF-Address": GMSC };
  const first = await read(await gmsc.begin("sendRoutingInfo", { ...call, camelInfo: capability }));
  expect(first.result.extendedRoutingInfo.camelRoutingInfo.gmscCamelSubscriptionInfo).toHaveProperty("t-CSI");
  const again = { ...call, camelInfo: { ...capability, "suppress-T-CSI": null }, suppressionOfAnnouncement: null };
  const second = await gmsc.begin("sendRoutingInfo", again);
  const enquiry = await vlr.called();
  expect(enquiry.read()).toMatchObject({
    operation: "provideRoamingNumber",
    argument: { imsi: IMSI, suppressionOfAnnouncement: null },
  });
  await enquiry.result({ roamingNumber: MSRN }, "end");
  expect((await read(second)).result.extendedRoutingInfo.routingInfo.roamingNumber).toEqual(number(MSRN));

  const open = [{ "map-open": { destinationReference: imsiReference(), originationReference: VLR } }];
  const balance = await read(await vlr.begin("processUnstructuredSS-Request", { text: "*100#" }, open));
  expect(balance.result.text).toBe("Your balance is 10.00 EUR.");

  await rest("PUT", `/v1/subscribers/${IMSI}`, { ...subscriber, odb: ["allOG-CallsBarred"] });
  expect((await vlr.called()).read().argument.subscriberStatus).toBe("operatorDeterminedBarring");
});

test("our own VLR, HLR and gsmSCF reach each other with no link", async () => {
  const { rest } = await start();
  const m = { gsmScfAddress: "+999000001", serviceKey: 1, events: ["imsiAttach"] };
  await rest("PUT", `/v1/subscribers/${IMSI}`, { msisdn: MSISDN, tariff: "basic", csi: { m } });
  expect((await rest("POST", `/v1/visitors/${IMSI}/location-updates`, {})).result).toEqual({
    "hlr-Number": number("+999000005"),
  });
  expect(
    (await rest("POST", `/v1/visitors/${IMSI}/mobility-events`, { event: "imsiAttach" })).notification,
  ).toMatchObject({ result: {} });
  const { result } = await rest("POST", "/v1/any-time/interrogations", {
    msisdn: MSISDN,
    requestedInfo: { subscriberState: null },
  });
  expect(result).toEqual({ subscriberInfo: { subscriberState: { assumedIdle: null } } });
});
