import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import { expect, onTestFinished } from "vitest";
import { Caravan } from "../../client/index.ts";
import { startHost } from "../../local/host.ts";
import { addSampleData } from "../../local/sample-data.ts";

export const KEY = "test-admin-key";
export const HOSTILE = `<img src=x onerror=alert(1)>"'</td><script>alert(2)</script>`;

export const shows = (locator, text) => expect.poll(() => locator.innerText(), { timeout: 30_000 }).toMatch(text);

function findChromium() {
  const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  const path = process.env.CHROMIUM ?? onPath.find(existsSync);
  if (!path) throw new Error("These tests need chromium on the PATH, or its path in CHROMIUM");
  return path;
}

/** All of Caravan with its sample data, and a browser. */
export async function startConsole() {
  const dataDir = mkdtempSync(join(tmpdir(), "caravan-"));
  const host = await startHost({ dataDir, httpPort: 0, m3uaPort: 0, adminKey: KEY, prepare: addSampleData });
  const args = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"];
  const browser = await chromium.launch({ executablePath: findChromium(), args });
  const url = `http://127.0.0.1:${host.httpPort}`;

  /** `faults` gathers what no page may do: throw, break the policy, open a dialog, or ask another host. */
  async function open(options = {}) {
    const context = await browser.newContext({ viewport: { width: 1360, height: 900 }, timezoneId: "UTC", ...options });
    const page = await context.newPage();
    const faults = [];
    page.on("pageerror", ({ message }) => faults.push(message));
    page.on("dialog", (dialog) => faults.push(`a dialog: ${dialog.message()}`));
    page.on("request", (request) => request.url().startsWith(`${url}/`) || faults.push(request.url()));
    page.on("console", (line) => /Content Security Policy|Trusted/.test(line.text()) && faults.push(line.text()));
    onTestFinished(async () => {
      await context.close();
      expect(faults).toEqual([]);
    });
    await page.goto(url);
    return {
      page,
      faults,
      card: (name) => page.getByRole("region", { name, exact: true }),
      press: (name) => page.getByRole("button", { name, exact: true }).click(),
      field: (name) => page.getByLabel(name, { exact: true }),
      async signIn(key = KEY) {
        await page.getByLabel("API key").fill(key);
        await page.keyboard.press("Enter");
        await page.getByRole("navigation").waitFor();
      },
      async visit(path) {
        await page.goto(`${url}/#/${path}`);
        await page.waitForFunction(
          () => new Promise((drawn) => requestAnimationFrame(() => setTimeout(drawn, 0, true))),
        );
        await page.getByText("Loading…").first().waitFor({ state: "hidden" });
      },
    };
  }

  return {
    url,
    host,
    open,
    async signedIn(options?) {
      const tab = await open(options);
      await tab.signIn();
      return tab;
    },
    api: new Caravan({ url, key: KEY }),
    async close() {
      await browser.close();
      await host.close();
      rmSync(dataDir, { recursive: true, force: true });
    },
  };
}
