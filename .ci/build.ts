// Makes dist/, which is all that the package ships. Node strips no types under node_modules, so dist/ is the project
// over again in JavaScript: the construct bundles the Lambdas and builds the image from it as it does from a checkout.
//
// In a checkout, dist/ only has stubs that lead to the source. `--stubs` writes those, and so does `npm ci`.
import { execFileSync } from "node:child_process";
import { cpSync, globSync, mkdirSync, readFileSync, realpathSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";

const ROOT = join(import.meta.dirname, "..");
const DIST = join(ROOT, "dist");

/** Each .ts file is compiled, and any other is copied. So esbuild bundles console/ from here too, when it is wanted. */
const FOLDERS = ["cli", "client", "console", "edge", "functions", "infra", "input", "layers", "local", "statemachines"];
const FILES = ["package.json", "package-lock.json", ".dockerignore"];
const EXPORTS = ["client/index.ts", "infra/index.ts", "layers/ss7/index.ts"];

function write(file: string, text: string): void {
  mkdirSync(dirname(join(DIST, file)), { recursive: true });
  writeFileSync(join(DIST, file), text);
}

/** Imports name their files, and so do the bundlers' entry points and the image's recipe. */
const renamed = (text: string): string => text.replace(/(?<=\w)\.ts(?=["'`\s]|$)/g, ".js");

function writeStubs(): void {
  for (const file of [...EXPORTS, "cli/main.ts"]) {
    const stub = `export * from "${relative(dirname(join(DIST, file)), join(ROOT, file)).replaceAll("\\", "/")}";\n`;
    for (const extension of [".js", ".d.ts"]) write(file.replace(/\.ts$/, extension), stub);
  }
  write(".gitignore", "*\n");
}

async function build(): Promise<void> {
  const { transformSync } = await import("esbuild");
  const sources = globSync(`{${FOLDERS}}/**`, { exclude: ["edge/sctp/build/**", "cli/bin.js"] });
  for (const file of [...sources.filter((each) => statSync(each).isFile()), ...FILES]) {
    const text = (): string => readFileSync(file, "utf8");
    if (file.endsWith(".ts")) {
      const { code } = transformSync(text(), { loader: "ts", target: "node20.19", sourcefile: file });
      write(renamed(file), renamed(code));
    } else if (/(\.tsx|Dockerfile|\.dockerignore)$/.test(file)) {
      // npm packs no .npmrc, and `npm ci` needs none.
      write(file, renamed(text()).replace(/ \.npmrc\b/, ""));
    } else cpSync(file, join(DIST, file));
  }

  const compilerOptions = { noEmit: false, noCheck: true, declaration: true, emitDeclarationOnly: true };
  const places = { rootDir: "..", outDir: "." };
  const project = { extends: "../tsconfig.json", compilerOptions: { ...compilerOptions, ...places } };
  write("tsconfig.json", JSON.stringify({ ...project, include: [], files: EXPORTS.map((file) => `../${file}`) }));
  execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "--project", DIST], { stdio: ["ignore", 2, 2] });
  rmSync(join(DIST, "tsconfig.json"));
  for (const file of globSync("**/*.d.ts", { cwd: DIST })) write(file, renamed(readFileSync(join(DIST, file), "utf8")));
}

/** npm runs `prepare` to pack, to install from git, and also whenever it installs this checkout's own dependencies. */
function isOwnInstall(): boolean {
  const { npm_command: command = "", npm_config_local_prefix: project, npm_config_global: global } = process.env;
  return /^(ci|install)/.test(command) && global !== "true" && !!project && realpathSync(project) === ROOT;
}

process.chdir(ROOT);
rmSync(DIST, { recursive: true, force: true });
if (process.argv.includes("--stubs") || isOwnInstall()) writeStubs();
else await build();
