// Each layer imports only those below it, and nothing is in an import circle with a file or folder beside it. Type
// imports count. dependency-cruiser would miss a circle between a folder and a file.
import { globSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path/posix";

const MAY_IMPORT: Record<string, RegExp> = {
  "layers/ss7/": /^(layers\/ss7\/|asn1js$)/,
  "layers/charging/": /^(layers\/charging|libphonenumber-js)\//,
  "layers/machine/": /^layers\/(charging|machine)\//,
  "layers/camel/": /^layers\/(ss7|charging|machine|camel)\//,
  "layers/platform/": /^(?!(functions|statemachines|edge|infra|input|local|cli|console|test|examples)\/)/,
  "input/": /^(input\/|layers\/ss7\/errors|node:|(iconv-lite|yaml|zod)$)/,
};

const faults: string[] = [];
/** For each file or folder, those beside it that it imports, each with one import that shows it. */
const imports = new Map<string, Map<string, string>>();
for (const file of globSync("{layers,edge,functions,local,cli,input}/**/*.ts").map((each) =>
  each.replaceAll("\\", "/"),
)) {
  const rule = Object.entries(MAY_IMPORT).find(([layer]) => file.startsWith(layer))?.[1];
  for (const [, name = ""] of readFileSync(file, "utf8").matchAll(/(?:\bfrom |^import |\bimport\()"([^"]+)"/gm)) {
    const target = name.startsWith(".") ? join(dirname(file), name) : name;
    if (rule && !rule.test(target)) faults.push(`${file} must not import ${target}`);
    const depth = file.split("/").findIndex((part, index) => part !== target.split("/")[index]) + 1;
    const [from = "", to = ""] = [file, target].map((path) => path.split("/", depth).join("/"));
    imports.set(from, (imports.get(from) ?? new Map()).set(to, `${file} imports ${target}`));
  }
}

const visited = new Set<string>();
function visit(node: string, path: [node: string, by: string][]): void {
  const start = path.findIndex(([each]) => each === node);
  if (start >= 0) faults.push([`${node} is in a circle:`, ...path.slice(start).map(([, by]) => by)].join("\n  "));
  if (visited.has(node)) return;
  visited.add(node);
  for (const [next, by] of imports.get(node) ?? []) visit(next, [...path, [node, by]]);
}
for (const node of imports.keys()) visit(node, []);

console.log(faults.join("\n") || "Imports point the right way, and form no circle.");
process.exitCode = faults.length ? 1 : 0;
