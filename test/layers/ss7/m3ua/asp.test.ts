import { describe, expect, test } from "vitest";
import { pendingRequest, stepAsp } from "../../../../layers/ss7/m3ua/asp.ts";
import { Destinations, MAX_UNAVAILABLE_RANGES } from "../../../../layers/ss7/m3ua/destinations.ts";
import { EXAMPLES } from "./examples.ts";

const example = (type) => EXAMPLES.find(({ message }) => message.type === type).message;
const asp = (role, state, routingContexts = []) => ({ role, state: `ASP-${state}`, routingContexts });
const summary = ({ type, errorCode, status }) => `${type} ${errorCode ?? status ?? ""}`.trim();
const everyState = ["server", "client"].flatMap((role) =>
  ["DOWN", "INACTIVE", "ACTIVE"].map((state) => asp(role, state)),
);

test.each([
  // role, state, message: next state, answers, whether the layer above is told
  ["server", "DOWN", "ASPUP", "INACTIVE", ["ASPUP_ACK", "NTFY asInactive"]],
  ["server", "DOWN", "ASPDN", "DOWN", ["ASPDN_ACK"]],
  ["server", "DOWN", "ASPAC", "DOWN", ["ERR unexpectedMessage"]],
  ["server", "INACTIVE", "ASPUP", "INACTIVE", ["ASPUP_ACK"]],
  ["server", "INACTIVE", "ASPAC", "ACTIVE", ["ASPAC_ACK", "NTFY asActive"]],
  ["server", "INACTIVE", "ASPIA", "INACTIVE", ["ASPIA_ACK"]],
  ["server", "INACTIVE", "DATA", "INACTIVE", ["ERR unexpectedMessage"]],
  ["server", "INACTIVE", "REG_REQ", "INACTIVE", ["ERR unsupportedMessageClass"]],
  ["server", "ACTIVE", "ASPUP", "INACTIVE", ["ASPUP_ACK", "ERR unexpectedMessage"]],
  ["server", "ACTIVE", "ASPIA", "INACTIVE", ["ASPIA_ACK", "NTFY asInactive"]],
  ["server", "ACTIVE", "ASPDN", "DOWN", ["ASPDN_ACK"]],
  ["server", "ACTIVE", "ASPUP_ACK", "ACTIVE", ["ERR unexpectedMessage"]],
  ["server", "ACTIVE", "DAUD", "ACTIVE", ["DAVA"]],
  ["server", "ACTIVE", "DATA", "ACTIVE", [], true],
  ["client", "DOWN", "ASPUP_ACK", "INACTIVE", ["ASPAC"]],
  ["client", "DOWN", "ERR", "DOWN", [], true],
  ["client", "INACTIVE", "ASPUP_ACK", "INACTIVE", []],
  ["client", "INACTIVE", "ASPAC_ACK", "ACTIVE", []],
  ["client", "INACTIVE", "DATA", "INACTIVE", []],
  ["client", "INACTIVE", "DUNA", "INACTIVE", [], true],
  ["client", "ACTIVE", "ASPUP_ACK", "INACTIVE", ["ERR unexpectedMessage", "ASPAC"]],
  ["client", "ACTIVE", "ASPIA_ACK", "INACTIVE", ["ASPAC"]],
  ["client", "ACTIVE", "ASPDN_ACK", "DOWN", ["ASPUP"]],
  ["client", "ACTIVE", "ASPUP", "ACTIVE", ["ERR unexpectedMessage"]],
  ["client", "ACTIVE", "DATA", "ACTIVE", [], true],
])("a %s in ASP-%s takes %s to ASP-%s", (role, state, type, next, answers, told = false) => {
  const step = stepAsp(asp(role, state), example(type));
  expect([step.asp.state, step.send.map(summary), step.indication]).toEqual([
    `ASP-${next}`,
    answers,
    told ? example(type) : undefined,
  ]);
});

test.each(everyState)("a $role in $state echoes BEAT and never answers ERR", (state) => {
  expect(stepAsp(state, example("BEAT")).send).toEqual([{ type: "BEAT_ACK", heartbeatData: "0102" }]);
  expect(stepAsp(state, example("ERR")).send).toEqual([]);
});

describe("the server", () => {
  test("stays active until its last routing context is withdrawn", () => {
    const first = stepAsp(asp("server", "ACTIVE", [7, 8]), { type: "ASPIA", routingContext: [7] });
    expect(first.asp).toEqual(asp("server", "ACTIVE", [8]));
    expect(stepAsp(first.asp, { type: "ASPIA", routingContext: [8] }).asp).toEqual(asp("server", "INACTIVE"));
  });

  test("acks a repeated ASPAC without notifying again", () => {
    expect(stepAsp(asp("server", "ACTIVE", [7]), example("ASPAC")).send).toEqual([
      { type: "ASPAC_ACK", trafficModeType: "broadcast", routingContext: [7] },
    ]);
  });

  test.each([
    ["unsupportedTrafficModeType", { trafficModeType: 4 }],
    ["refusedManagementBlocking", { routingContext: [...Array(257).keys()] }],
  ])("refuses ASPAC with %s", (code, fields) => {
    const step = stepAsp(asp("server", "INACTIVE"), { type: "ASPAC", ...fields });
    expect([step.asp.state, step.send.map(summary)]).toEqual(["ASP-INACTIVE", [`ERR ${code}`]]);
  });
});

test("an overridden client stands by until its application server needs it", () => {
  const overridden = stepAsp(asp("client", "ACTIVE", [7]), { type: "NTFY", status: "alternateAspActive" });
  expect([overridden.asp.state, overridden.send, pendingRequest(overridden.asp)]).toEqual([
    "ASP-INACTIVE",
    [],
    undefined,
  ]);
  expect(stepAsp(overridden.asp, { type: "NTFY", status: "asPending" }).send).toEqual([
    { type: "ASPAC", routingContext: [7] },
  ]);
});

describe("destinations", () => {
  const unavailable = (destinations, count) =>
    [...Array(count).keys()].filter((code) => !destinations.isAvailable(code));

  test("a mask covers a range, from which one point code can come back", () => {
    const destinations = new Destinations();
    destinations.update([{ mask: 2, pointCode: 9 }], false);
    destinations.update([{ mask: 0, pointCode: 10 }], true);
    expect(unavailable(destinations, 16)).toEqual([8, 9, 11]);
    destinations.update([{ mask: 255, pointCode: 0 }], true);
    expect(unavailable(destinations, 16)).toEqual([]);
  });

  test("the oldest range gives way at the limit", () => {
    const destinations = new Destinations();
    destinations.update(
      Array.from({ length: MAX_UNAVAILABLE_RANGES + 1 }, (_, pointCode) => ({ mask: 0, pointCode })),
      false,
    );
    expect(unavailable(destinations, 3)).toEqual([1, 2]);
  });
});
