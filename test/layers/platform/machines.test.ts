import { expect, test } from "vitest";
import { machineOf, machineServing, newDialogue, SERVED_CONTEXTS } from "../../../layers/platform/machines.ts";

const ID = "000000000-0000000-0a0b0c00";

test("no two machines serve one context", () => {
  expect(new Set(SERVED_CONTEXTS).size).toBe(SERVED_CONTEXTS.length);
});

test.each([
  ["a phase 2 call", "0.4.0.0.1.0.50.1", "gsmSCF", undefined],
  ["a phase 3 short message", "0.4.0.0.1.21.3.61", "gsmSCF", "sms"],
  ["a GPRS dialogue", "0.4.0.0.1.21.3.50", "gsmSCF", "data"],
  ["a location update", "0.4.0.0.1.0.1.3", "MAP", undefined],
])("the stored dialogue of %s leads back to the machine that serves its context", (_, context, role, kind) => {
  const opened = newDialogue(ID, { type: "message", message: { message: "begin", context, components: [] } }, 0);
  const stored = JSON.parse(JSON.stringify(opened));
  expect([stored.role, stored.kind]).toEqual([role, kind]);
  expect(machineOf(stored)).toBe(machineServing(context));
});

test("what no machine takes is refused by name", () => {
  expect(() => machineOf({ role: "gsmSCF", kind: "fax" })).toThrow("No machine has the role gsmSCF and the kind fax");
  expect(() => machineServing("1.2.3")).toThrow("No machine serves the context 1.2.3");
  expect(() => newDialogue(ID, { type: "callEvent" }, 0)).toThrow("A callEvent opens no dialogue");
});
