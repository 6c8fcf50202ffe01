import { spawnSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { scratchFolder } from "./support/folders.ts";

/** Runs CI's check on a made-up tree, in which each file imports one other. */
function check(tree) {
  const cwd = scratchFolder();
  for (const [file, target] of Object.entries(tree)) {
    mkdirSync(dirname(join(cwd, file)), { recursive: true });
    writeFileSync(join(cwd, file), `import type { Name } from "${target}";\n`);
  }
  return spawnSync(process.execPath, [join(import.meta.dirname, "../.ci/check-imports.ts")], { cwd, encoding: "utf8" });
}

test.each([
  ["two files", { "edge/a.ts": "./b.ts", "edge/b.ts": "./a.ts" }, "is in a circle"],
  ["two folders", { "cli/a/one.ts": "../b/one.ts", "cli/b/two.ts": "../a/two.ts" }, "is in a circle"],
  ["a file and a folder", { "local/a.ts": "./b/one.ts", "local/b/two.ts": "../a.ts" }, "is in a circle"],
  ["charging and SS7", { "layers/charging/a.ts": "../ss7/b.ts" }, "must not import layers/ss7/b.ts"],
  ["the step and a machine", { "layers/machine/a.ts": "../camel/b.ts" }, "must not import layers/camel/b.ts"],
  ["a pure layer and I/O", { "layers/camel/a.ts": "node:fs" }, "must not import node:fs"],
])("the import check fails on %s", (_, tree, fault) => {
  expect(check(tree)).toMatchObject({ status: 1, stdout: expect.stringContaining(fault) });
});

test("the import check passes two ways to one folder", () => {
  expect(check({ "edge/a.ts": "./b/one.ts", "edge/c.ts": "./b/two.ts", "edge/d.ts": "./a.ts" }).status).toBe(0);
});
