import { expect, onTestFinished, test, vi } from "vitest";
import { Screening } from "../../../edge/screening/sccp.ts";
import { addressOf } from "../../../layers/ss7/sccp/address.ts";
import { activePeer, called, configOf, data, dial, host, MSC, network, SCF, udt, withStps } from "../links/support.ts";

const labelled = (fields) => ({ type: "DATA", protocolData: { ...data(udt()).protocolData, ...fields } });
const peers = [
  { routingContext: 7, networkAppearance: 4 },
  { pointCodes: [3], globalTitlePrefixes: ["+888"] },
];

test.each([
  ["opc", data(udt(), { opc: 3 })],
  ["dpc", labelled({ dpc: 9 })],
  ["networkIndicator", labelled({ networkIndicator: 0 })],
  ["callingTitle", data(udt({ calling: addressOf("+888000001", 146) }))],
  ["callingTitle", data(udt({ calling: { routeOn: "gt", ssn: 146 } }))],
  ["ownTitle", data(udt({ calling: SCF }))],
  ["callingPointCode", data(udt({ calling: { routeOn: "ssn", pointCode: 3, ssn: 146 } }))],
  ["routingContext", data(udt(), { routingContext: [8] }), { errorCode: "invalidRoutingContext", routingContext: [8] }],
  ["networkAppearance", data(udt(), { networkAppearance: 5 }), { errorCode: "invalidNetworkAppearance" }],
])("a message that breaks the rule %s is counted and dropped, and the next is heard", async (rule, message, error?) => {
  const { stps, messages, counts } = await withStps(peers);
  expect(await stps[0].exchange(message, data(udt({ data: Buffer.of(1) })))).toMatchObject(error ? [error] : []);
  expect(messages.items).toMatchObject([{ data: Buffer.of(1) }]);
  expect(counts.filter((event) => event.startsWith("screening."))).toEqual([`screening.${rule}`]);
});

test("a flood of refusals is logged once, with the rule and no whole number", async () => {
  const log = vi.fn();
  const { stps } = await withStps([{}], {}, { log });
  const frozen = vi.spyOn(performance, "now").mockReturnValue(0);
  onTestFinished(() => frozen.mockRestore());
  log.mockClear();
  await stps[0].exchange(...Array(20).fill(data(udt({ calling: addressOf("+4915100000001", 146) }))));
  expect(log.mock.calls).toEqual([
    ["Screening refused a peer", { rule: "callingTitle", peer: "peer0", opc: 2, titlePrefix: "491510" }],
  ]);
});

test("an association is its peer's by its address, and one from elsewhere is closed unanswered", async () => {
  const { port, messages, counts } = await called([{ addresses: ["127.0.0.2"] }, { addresses: ["127.0.0.3"] }]);
  const stranger = dial(port, host);
  stranger.send({ type: "ASPUP" });
  await stranger.closed;
  expect([stranger.wire, counts]).toEqual([[], ["screening.address"]]);

  (await activePeer(port, undefined, "127.0.0.3")).send(data(udt()));
  expect((await messages.next()).route).toMatchObject({ peer: "peer1", remote: MSC });
});

test("all the addresses that an association announces must be the peer's", () => {
  const caller = { initiator: "peer", addresses: ["192.0.2.1", "198.51.100.1"] };
  const screening = new Screening(configOf([caller, { addresses: ["192.0.2.7"] }], { listen: { transport: "tcp" } }));
  const announced = [["198.51.100.1"], ["::ffff:192.0.2.1"], ["203.0.113.9", "192.0.2.1"], ["192.0.2.7"], []];
  expect(announced.map((addresses) => screening.caller(addresses)?.name)).toEqual([
    "peer0",
    "peer0",
    undefined,
    undefined,
    undefined,
  ]);
});

test("a peer may hold sixteen associations", async () => {
  const { subject, port, counts } = await called([{}]);
  await Promise.all(Array.from({ length: 16 }, () => activePeer(port)));
  await dial(port).closed;
  expect([subject.status()[0].links, counts]).toEqual([16, ["screening.associations"]]);
});

test("a configured network cannot be given a trusting port as well", async () => {
  const { subject } = await called([{}]);
  await expect(subject.listen({ host, port: 0 })).rejects.toThrow("no links but its peers'");
});

test("without the addon, the start fails and says what to install", async () => {
  vi.stubEnv("CARAVAN_SCTP_ADDON", "/nowhere/kernel.node");
  onTestFinished(() => void vi.unstubAllEnvs());
  await expect(network().subject.start(configOf([{ transport: "sctp" }]), [host])).rejects.toThrow(
    /libsctp-dev.*npm run build:sctp/,
  );
});
