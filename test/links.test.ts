import { existsSync, globSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";

const prose = (file) => readFileSync(file, "utf8").replace(/^```[\s\S]*?^```/gm, "");

/** As GitHub makes them: lower case, no punctuation, and a number after a heading that comes again. */
function anchorsOf(file) {
  const seen = new Map();
  return [...prose(file).matchAll(/^#+ (.*)/gm)].map(([, heading]) => {
    const slug = heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-");
    const earlier = seen.get(slug) ?? 0;
    seen.set(slug, earlier + 1);
    return earlier ? `${slug}-${earlier}` : slug;
  });
}

function resolves({ file, target }) {
  const [path, anchor] = target.split("#");
  const page = path ? join(dirname(file), path) : file;
  return existsSync(page) && (anchor === undefined || anchorsOf(page).includes(anchor));
}

test("every relative link and anchor in the Markdown files resolves", () => {
  const links = globSync(["*.md", "{docs,examples}/**/*.md"]).flatMap((file) =>
    [...prose(file).matchAll(/\]\((?!\w+:)([^)\s]+)\)/g)].map(([, target]) => ({ file, target })),
  );
  expect(links).toContainEqual({ file: "README.md", target: "LICENSE" });
  expect(links.filter((link) => !resolves(link))).toEqual([]);
});

test("every source file that the manual names exists", () => {
  const named = globSync(["*.md", "docs/*.md"]).flatMap(
    (file) => prose(file).match(/(?<=`)(layers|edge|functions|cli|local|infra)\/[\w/.-]+\.ts(?=`)/g) ?? [],
  );
  expect(named).toContain("layers/platform/machines.ts");
  expect(named.filter((file) => !existsSync(file))).toEqual([]);
});

test("a missing page or heading is noticed", () => {
  const file = "docs/api.md";
  const targets = ["#routes", "charging.md#tariffs", "#tariffs", "nowhere.md"];
  expect(targets.map((target) => resolves({ file, target }))).toEqual([true, true, false, false]);
});
