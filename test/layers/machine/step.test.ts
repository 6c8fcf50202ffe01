// The step with a machine and a protocol that have nothing to do with CAMEL: a shop that answers each order.
import { expect, test } from "vitest";
import { stepMachine } from "../../../layers/machine/step.ts";
import { Turn } from "../../../layers/machine/turn.ts";

const shop = {
  protocol: {
    newTurn: (dialogue, now) => new Turn(dialogue, now),
    eventsOf: (_turn, input) => (input.type === "noise" ? [] : [input]),
    flush(turn) {
      for (const message of turn.dialogue.queued.splice(0)) turn.emit({ type: "send", message });
    },
  },
  handle(turn, event) {
    turn.dialogue.queued.push(`took ${event.type}`);
    if (event.type === "order") turn.ask({ type: "stock?" });
  },
};
const open = () => ({ queued: [], timers: { close: 500 }, posts: { count: 2, waiting: [{ number: 2 }] } });

test("what is queued waits for the answer to a question, and the dialogue that came in is left alone", () => {
  const before = open();
  const asked = stepMachine(shop, before, { type: "order" }, 0);
  expect([asked.effects, before]).toEqual([[{ type: "stock?" }], open()]);
  const { effects } = stepMachine(shop, asked.dialogue, { type: "stock" }, 0);
  expect(effects.map(({ message }) => message)).toEqual(["took order", "took stock"]);
});

test.each([
  [{ type: "timer", name: "close", due: 500 }, { timers: {} }],
  [{ type: "posted", number: 2 }, { posts: { count: 2, waiting: [] } }],
])("%o counts once", (input, change) => {
  const { dialogue, effects } = stepMachine(shop, open(), input, 600);
  expect([dialogue, effects]).toEqual([{ ...open(), ...change }, [{ type: "send", message: `took ${input.type}` }]]);
  expect(stepMachine(shop, dialogue, input, 700).dialogue).toBe(dialogue);
});

test.each([{ type: "timer", name: "close", due: 400 }, { type: "posted", number: 1 }, { type: "noise" }])(
  "%o is stale, and gives the very dialogue back",
  (input) => {
    const before = open();
    const { dialogue, effects } = stepMachine(shop, before, input, 600);
    expect(dialogue).toBe(before);
    expect(effects).toEqual([]);
  },
);
