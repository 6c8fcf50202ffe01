import { expect, test } from "vitest";
import { Relay } from "../../../edge/siblings/relay.ts";
import { encodeTcap } from "../../../layers/ss7/tcap/message.ts";
import { ROUTE } from "../../support/cap.ts";

const BEGIN = encodeTcap({ message: "begin", otid: "01", components: [] });
const CONTINUE = encodeTcap({ message: "continue", otid: "01", dtid: "0a", components: [] });
const END = encodeTcap({ message: "end", dtid: "0a", components: [] });

/** `answers` are the sibling's, in turn. */
function relayed(...answers) {
  const world = { linkUp: false, siblingUp: true, log: [] };
  const note = (what, data) => world.log.push(`${what} ${{ 98: "begin", 100: "end", 101: "continue" }[data[0]]}`);
  const relay = new Relay({
    send: (data) => world.linkUp && note("link", data) > 0,
    siblings: {
      anyUp: () => world.siblingUp,
      send: async ({ hex }) => note("sibling", Buffer.from(hex, "hex")) && answers.shift(),
    },
    failed: (data) => note("failed", data),
    count() {},
  });
  return { relay, world };
}

test("with no sibling, a message that cannot leave is refused at once", () => {
  const { relay, world } = relayed();
  world.siblingUp = false;
  expect(relay.send(CONTINUE, ROUTE)).toBe(false);
});

test("a message does not overtake an earlier one of its transaction when the link comes back", async () => {
  const { relay, world } = relayed(false, true);
  relay.send(CONTINUE, ROUTE);
  world.linkUp = true;
  relay.send(END, ROUTE);
  await relay.idle();
  expect(world.log).toEqual(["sibling continue", "link continue", "sibling end"]);
});

test("a Begin that neither edge can send is reported after one try", async () => {
  const { relay, world } = relayed(false);
  relay.send(BEGIN, ROUTE);
  await relay.idle();
  expect(world.log).toEqual(["sibling begin", "failed begin"]);
});

test("a message that the sibling may have sent is not sent again", async () => {
  const { relay, world } = relayed(undefined);
  relay.send(CONTINUE, ROUTE);
  await relay.idle();
  expect(world.log).toEqual(["sibling continue"]);
});

test("a release counts as sent only once the sibling has sent it, and then not twice", async () => {
  const { relay, world } = relayed(false, true);
  const tries = [];
  for (let left = 3; left > 0; left--) {
    tries.push(relay.send(END, ROUTE, true));
    await relay.idle();
  }
  expect([tries, world.log]).toEqual([
    [false, false, true],
    ["sibling end", "sibling end"],
  ]);
});
