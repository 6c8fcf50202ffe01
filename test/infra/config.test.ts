import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { signallingOf } from "../../infra/config/layout.ts";
import { loadConfig, parseConfig } from "../../infra/config/load.ts";
import { EXAMPLE, example, existingVpc } from "./example.ts";

const text = readFileSync(EXAMPLE, "utf8");

describe("the example", () => {
  test("is valid, and belongs to no account", () => {
    const { account, signalling, network } = loadConfig(EXAMPLE);
    expect(account).toBe("000000000000");
    expect(signalling.pointCode).toBe(2 * 2048 + 100 * 8 + 1);
    expect(network.operator.mtu).toBe(1399);
  });

  test("is valid with a byte-order mark and Windows line ends", () => {
    expect(parseConfig(`\ufeff${text.replaceAll("\n", "\r\n")}`, "f")).toEqual(loadConfig(EXAMPLE));
  });

  test("means the same without its quotes and brackets", () => {
    expect(parseConfig(text.replace(/["[\]]/g, ""), "f")).toEqual(loadConfig(EXAMPLE));
  });

  test("takes a switch as yes, and sections whose fields are commented out", () => {
    const typed = `${text.replace(/^ {2}(handling|emails|provisioned)/gm, "#")}logNumbers: Yes\napi:\n`;
    expect(parseConfig(typed, "f")).toEqual({ ...loadConfig(EXAMPLE), alarms: { emails: [] }, logNumbers: true });
  });
});

test("the two edges give a peer different ASP identifiers, or none", () => {
  const config = example({ "signalling.peers.0.aspIdentifier": 0 });
  const identifiers = (edge) => signallingOf(config, edge).peers.map(({ aspIdentifier }) => aspIdentifier);
  expect(identifiers("a")).toEqual([0, undefined]);
  expect(identifiers("b")).toEqual([1, undefined]);
});

describe("a fault is one line, which names the file, the line, the field and the cause", () => {
  const lineOf = (part) => text.slice(0, text.indexOf(part)).split("\n").length;

  test.each([
    ['"000000000000"', "00000000001", 'account: expected 12 digits; found "00000000001"'],
    ['"+999000001"', "999000001", 'signalling.globalTitles.gsmScf: expected "+" and up to 15 digits'],
    ["instanceType:", "instancetype:", "edges.instancetype: no such field; did you mean instanceType?"],
    ["10.60.0.0/24", "10.60.0.7/24", "network.cidr: expected the range's first address before the slash"],
    ["10.60.0.20,", "10.60.0.19,", "edges.b.addresses[0]: expected 10.60.0.20 to 10.60.0.30, its subnet"],
    ["handling: release", "handling: drop", "fallback.handling: Invalid option"],
    ["pointCode: 2-100-1", "pointCode: 9-100-1", "signalling.pointCode: expected an ITU point code"],
    ["region: eu-central-1", "name: Twice", 'the field "name" is given twice'],
    ["routingContext: 100", "routingContext:", "signalling.peers[0].routingContext: has no value"],
    ["trafficMode: loadshare", "operations:", "signalling.peers[0].operations: is empty"],
    ["trafficMode: loadshare", "contexts:", "signalling.peers[0].contexts: is empty"],
    ["[noc@example.com]", "noc", 'alarms.emails[0]: expected an e-mail address; found "noc"'],
    ["secondPathCidrs:", "secondPathCidr:", "network.operator.secondPathCidr: no such field"],
  ])("%s written as %s", (right, wrong, message) => {
    const read = () => parseConfig(text.replace(right, wrong), "my.yaml");
    expect(read).toThrow(`my.yaml:${lineOf(right)}: ${message}`);
    expect(read).toThrow(/^.*$/);
  });

  test("or says what is wrong with the file as a whole", () => {
    expect(() => loadConfig("absent.yaml")).toThrow("absent.yaml: cannot be read (ENOENT)");
    expect(() => parseConfig("", "my.yaml")).toThrow("my.yaml:1: the file is empty");
    expect(() => parseConfig("name: *nowhere", "my.yaml")).toThrow(/^my.yaml:1: .*nowhere/);
    expect(() => parseConfig("name: X", "my.yaml")).toThrow("my.yaml:1: region: is missing");
  });
});

describe("what would fail a deployment is refused before it", () => {
  const operator = "network.operator";
  const transitGateway = { id: "tgw-01234567" };
  const peers = (count) =>
    Array.from({ length: count }, (_, n) => ({ name: `p${n}`, addresses: [`10.200.1.${n + 1}`], pointCodes: [n + 1] }));

  test.each([
    [{ "network.cidr": "10.60.0.0/25" }, "network.cidr: a new VPC takes a /16 to a /24"],
    [{ "network.cidr": "172.17.4.0/24" }, "network.cidr: the hosts' Docker takes 172.17.0.0/16"],
    [{ "edges.b.zone": "eu-central-1a" }, "edges.b.zone: expected another zone"],
    [{ "edges.a.zone": "eu-west-1a" }, "edges.a.zone: expected a zone of eu-central-1"],
    [{ "edges.a.addresses": ["10.60.0.4", "10.60.0.15"] }, "edges.a.addresses[1]: expected 10.60.0.4 to 10.60.0.14"],
    [{ "edges.a.addresses": ["10.60.0.4", "10.60.0.4"] }, "10.60.0.4 is given twice"],
    [{ "edges.a.addresses": ["10.60.0.4"] }, "a second address and network.operator.secondPathCidrs go together"],
    [{ "edges.a.subnetId": "subnet-01234567" }, "edges.a.subnetId: it goes with network.vpcId"],
    [{ "edges.instanceType": "m4.large" }, "expected a Nitro type"],
    [{ "network.vpcId": "vpc-01234567" }, "edges.a.routeTableId: an existing VPC needs it"],
    [{ ...existingVpc, "edges.a.addresses": ["10.61.0.4", "10.60.0.5"] }, "10.61.0.4 is outside network.cidr"],
    [{ [`${operator}.cidrs`]: ["10.0.0.0/8"] }, "10.0.0.0/8 overlaps network.cidr"],
    [{ [`${operator}.cidrs`]: ["10.200.0.0/16"] }, "secondPathCidrs[0]: 10.200.2.0/24 overlaps 10.200.0.0/16"],
    [{ [`${operator}.transitGateway`]: transitGateway }, "expected vpn or transitGateway, not both"],
    [{ [`${operator}.vpn`]: undefined }, "a new VPC needs vpn or transitGateway"],
    [{ [`${operator}.vpn`]: {} }, "expected a device, or gatewayId"],
    [{ [`${operator}.vpn.gatewayId`]: "vgw-01234567" }, "vpn.gatewayId: it goes with network.vpcId"],
    [{ "signalling.peers.0.addresses": ["10.201.0.1"] }, "peers[0].addresses[0]: 10.201.0.1 is in neither"],
    [{ "signalling.peers.0.addresses": ["2001:db8::1"] }, "IPv4 only"],
    [{ "signalling.peers": peers(51) }, "51 addresses, and a security group has room for 50"],
    [{ "signalling.peers.0.aspIdentifier": 0xffffffff }, "aspIdentifier: expected less, as edge b takes the next"],
    [{ "signalling.listen": { port: 905 } }, "signalling.listen.port: expected 1024 or more"],
    [{ "signalling.peers.0.globalTitlePrefixes": Array(4000).fill("+99901234567") }, "has room for 48000"],
    [{ "concurrency.reserved": 4 }, "concurrency.reserved: expected at least the 5 provisioned"],
  ])("case %#", (changes, message) => {
    expect(() => example(changes)).toThrow(message);
  });
});
