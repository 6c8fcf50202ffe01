// `caravan start --config`
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchFolder } from "../../support/folders.ts";
import { caravan } from "../../support/process.ts";

test.each([
  ["pointCode: 9-0-0\nglobalTitles: { gsmScf: '+999' }", [], /peers.yaml:1: pointCode: .*ITU point code/],
  [
    "signalling: { pointCode: 1, globalTitles: { gsmScf: 999 } }",
    [],
    /:1: signalling.globalTitles.gsmScf: expected "\+"/,
  ],
  ["signalling: { pointCode: 1 }\nnetworks: []", [], /:2: networks: belongs under signalling/],
  ["", [], /peers.yaml:1: the file is empty/],
  ["", ["--config", ""], /--config needs a file's name/],
  ["pointCode: [", [], /peers.yaml:1: this \[ is not closed/],
  ["pointCode: 1\nglobalTitles: { gsmScf: '+999' }", ["--address", "eth0"], /"eth0" is not an IP address/],
  ["", ["--m3ua-port", "2906"], /cannot be used with option '--m3ua-port/],
])("%j with %j stops the start, and says why", (text, flags, message) => {
  const folder = scratchFolder();
  const file = join(folder, "peers.yaml");
  writeFileSync(file, text);
  const { status, stderr } = caravan(["start", "--data", folder, "--config", file, ...flags]);
  expect([status, stderr]).toEqual([1, expect.stringMatching(message)]);
});
