import iconv from "iconv-lite";
import { expect, onTestFinished, test, vi } from "vitest";
import { Api, pagesOf } from "../../../../cli/api.ts";
import { importSubscribers } from "../../../../cli/files/subscribers/import.ts";
import { createPlatform } from "../../../../layers/platform/platform.ts";
import { putTariff } from "../../../../layers/platform/tariffs/changes.ts";
import { ADMIN_KEY, BASIC } from "../../../functions/api/support.ts";
import { startDynalite } from "../../../support/dynalite.ts";
import { apiAt, fileOf, imsiOf, refusalOf, serve, start } from "../support.ts";
import { workbookOf } from "../table/workbook/support.ts";

const HEADER = "imsi,msisdn,tariff,balance\n";
const rowOf = (serial, balance = "1.00") =>
  `${imsiOf(serial)},+49151${String(serial).padStart(8, "0")},basic,${balance}\n`;
const rowsOf = (count) => Array.from({ length: count }, (_, index) => rowOf(index + 1)).join("");
const availableTo = async (rig, serial) => (await rig.get(`/v1/subscribers/${imsiOf(serial)}/balance`)).available;

const GERMAN =
  'Kunden März;;;\r\n\r\nTARIFF;Imsi;MSISDN;Balance (EUR)\r\n;;;\r\nBasic;001 01 0000000001;0049 151 00000001;"1.234,50\u00a0€"\r\n';

test.each([
  ["plain UTF-8", HEADER + rowOf(1, "1234.50")],
  ["UTF-8 with a mark", `\ufeff${GERMAN}`],
  ["Windows-1252", iconv.encode(GERMAN, "windows-1252")],
  [
    "Windows-1252 that shows only far down",
    iconv.encode(GERMAN.replace("ä", "a").replace(";;;\r\nB", `${";;;\r\n".repeat(20_000)}B`), "windows-1252"),
  ],
  ["UTF-16 with tabs", iconv.encode(GERMAN.replaceAll(";", "\t"), "utf-16le", { addBOM: true })],
  ["UTF-16BE", iconv.encode(GERMAN, "utf-16be", { addBOM: true })],
  ["carriage returns, and a hint for Excel", `sep=,\r${HEADER}${rowOf(1, '"1,234.50"')}`.replaceAll("\n", "\r")],
])("reads %s", async (_, content) => {
  const { rig, api } = await start();
  await importSubscribers(fileOf(content), {}, api);
  expect((await rig.get("/v1/subscribers")).items).toEqual([
    { imsi: imsiOf(1), msisdn: "+4915100000001", tariff: "basic" },
  ]);
  expect(await availableTo(rig, 1)).toBe("1234.50");
});

test("lists every fault with its row, and writes nothing", async () => {
  const { rig, api } = await start();
  const file = fileOf(`A title\n${HEADER}${rowOf(1)}
"2,62019E+14",+4915100000002,basic,1
1010000000003,+4915100000003,basic,1
${rowOf(4, "1.234")}${rowOf(1)}${imsiOf(5)},+4915100000005,gold,1
${imsiOf(6)},,basic,1
${rowOf(7, "10,50")}${rowOf(8, "$5")}${imsiOf(9)},"+4915100000009,basic,1\n${rowOf(10)}`);
  expect(await refusalOf(importSubscribers(file, {}, api))).toEqual([
    `${file} has 9 faults, so nothing was written`,
    expect.stringMatching(/^row 5: imsi "2,62019E\+14" was rounded by a spreadsheet/),
    expect.stringMatching(/^row 6: imsi "1010000000003" .* leading zeros/),
    'row 7: balance "1.234" could be 1.234 or 1234: give --decimal point or --decimal comma',
    `row 8: imsi ${imsiOf(1)} is already in row 3`,
    'row 9: tariff "gold" does not exist',
    "row 10: msisdn is required for a new subscriber",
    expect.stringMatching(/^row 11: it has more cells than the header/),
    'row 12: balance is in "$", but the tariff is in EUR',
    expect.stringMatching(/^row 13: a quotation mark is not closed/),
  ]);
  expect((await rig.get("/v1/accounts")).items).toEqual([]);
});

test.each([
  ["", "is empty"],
  [HEADER, "has no rows below its header"],
  [rowOf(1), "has no header"],
  [Buffer.from("PK\x03\x04"), "is a damaged workbook"],
  ["imsi,balance,credit\n", '"balance" and "credit" both stand for balance'],
  [`imsi,msisdn,tariff,balance (cents)\n${rowOf(1, "100")}`, 'balance is in "cents"'],
  [`${HEADER.trim()},name\n${rowOf(1, "10,50,")}`, "may be half of 10,50"],
  [`${HEADER.trim()},name\n${rowOf(1, '1,"Al')}${rowOf(2, '1,"Bo"')}`, "row 2: a quotation mark is not closed"],
  [HEADER + "x,,,\n".repeat(250), /has 250 faults.*row 101: [^\n]*\n {2}and 150 more$/s],
])("refuses a file that cannot be what was meant (%#)", async (content, cause) => {
  const { api } = await start();
  await expect(importSubscribers(fileOf(content), {}, api)).rejects.toThrow(cause);
});

test("a fault in the last of several batches stops the first, a dry run writes nothing, and then all go in", async () => {
  const { rig, api } = await start();
  const file = fileOf(HEADER + rowsOf(1100));
  const summary = [
    "Subscribers: 1,100 created, 0 changed, 0 unchanged",
    "Opening balances: 1,100 added, 0 unchanged, 0 left out",
  ];
  await expect(importSubscribers(fileOf(`${HEADER}${rowsOf(1100)}${imsiOf(1101)},,,\n`), {}, api)).rejects.toThrow(
    "row 1102",
  );
  expect(await importSubscribers(file, { dryRun: true }, api)).toEqual(summary);
  expect((await rig.get("/v1/accounts")).items).toEqual([]);
  expect(await importSubscribers(file, {}, api)).toEqual(summary);
  expect(await availableTo(rig, 1100)).toBe("1.00");
});

test("a second import keeps what the file does not name, and gives no balance again", async () => {
  const { rig, api } = await start();
  await importSubscribers(fileOf(HEADER + rowsOf(2) + rowOf(3, "")), {}, api);
  const path = `/v1/subscribers/${imsiOf(1)}`;
  const csi = { o: { gsmScfAddress: "+999000001", serviceKey: 1, defaultHandling: "release", phase: 2 } };
  const before = await rig.put(path, { ...(await rig.get(path)), csi });
  await rig.topUp("first", "3.00", `/v1/subscribers/${imsiOf(3)}`);

  const file = fileOf(`${HEADER.trim()},name\n${imsiOf(1)},+4915100000002,,1\n${rowOf(2, "7")}${rowOf(3, "3")}`);
  expect(await importSubscribers(file, {}, api)).toEqual([
    'row 1: columns that are ignored: "name"',
    "row 3: msisdn +4915100000002 is shared with row 2",
    "row 3: the opening balance of 7.00 is left out: it was 1.00 before",
    "row 4: the opening balance of 3.00 is left out: the account is already in use",
    "Subscribers: 0 created, 1 changed, 2 unchanged",
    "Opening balances: 0 added, 1 unchanged, 2 left out",
  ]);
  expect(await rig.get(path)).toEqual({ ...before, msisdn: "+4915100000002" });
  expect(await Promise.all([1, 2, 3].map((serial) => availableTo(rig, serial)))).toEqual(["1.00", "1.00", "3.00"]);
});

test("two imports at once give a balance once", async () => {
  const { rig, api } = await start();
  const file = fileOf(HEADER + rowsOf(20));
  await Promise.all([importSubscribers(file, {}, api), importSubscribers(file, {}, api)]);
  expect((await rig.get("/v1/ledger")).items.map(({ balance }) => balance)).toEqual(Array(20).fill("1.00"));
});

test("a move to another currency, and a key that may not give credit, are found before anything is written", async () => {
  const { rig, api } = await start();
  await rig.put("/v1/tariffs/pounds", { ...BASIC, currency: "GBP" });
  await importSubscribers(fileOf(HEADER + rowOf(1)), {}, api);
  await expect(importSubscribers(fileOf(`${HEADER}${rowOf(2)}${imsiOf(1)},,pounds,\n`), {}, api)).rejects.toThrow(
    'row 3: tariff "pounds" is in GBP, and the account still has credit in EUR',
  );
  const { secret } = (await rig.send("POST", "/v1/api-keys", { name: "shop", scopes: ["read", "provision"] })).body;
  await expect(importSubscribers(fileOf(HEADER + rowOf(2)), {}, apiAt(api.url, secret))).rejects.toThrow(
    'scope "top-up"',
  );
  expect((await rig.get("/v1/accounts")).items).toEqual([{ imsi: imsiOf(1) }]);
});

test("on DynamoDB too, whose lists are spread over shards", async () => {
  const platform = createPlatform((await startDynalite()).store);
  await putTariff(platform, "basic", BASIC);
  const api = await serve(platform);
  const file = fileOf(HEADER + rowsOf(30));
  await importSubscribers(file, {}, api);
  expect((await importSubscribers(file, {}, api)).at(-1)).toBe("Opening balances: 0 added, 30 unchanged, 0 left out");
  const pages = pagesOf((cursor) => api.request("GET /v1/accounts", { query: { cursor, limit: 20 } }));
  const items = (await Array.fromAsync(pages)).flat();
  expect(items).toEqual(Array.from({ length: 30 }, (_, index) => ({ imsi: imsiOf(index + 1) })));
  // This table has no stream, so each opening balance is still on its way to the ledger.
  const { results } = await api.request("POST /v1/batches/audits", { body: { items } });
  expect(results).toMatchObject(Array(30).fill({ faults: [], waiting: true, progress: { account: { balance: 1e6 } } }));
});

test("an import outlives an answer that is lost, and still counts each balance once", async () => {
  const { rig, api } = await start();
  const { fetch } = globalThis;
  let lost = 0;
  const spy = vi.spyOn(globalThis, "fetch").mockImplementation(async (url, options) => {
    const response = await fetch(url, options);
    const isWrite = String(url).endsWith("opening-balances") && !JSON.parse(options.body).dryRun;
    return isWrite && lost++ === 0 ? new Response("", { status: 504 }) : response;
  });
  onTestFinished(() => spy.mockRestore());
  await importSubscribers(fileOf(HEADER + rowOf(1)), {}, new Api(api.url, ADMIN_KEY, { timeout: 30_000, pauses: [0] }));
  expect([lost, await availableTo(rig, 1)]).toEqual([2, "1.00"]);
});

test.each([
  ["Guthaben", "10", "money"],
  ["mainBalance", "10", "money"],
  ["Expiring credit", "10", "money"],
  ["Extra", "10.5", "money"],
  ["Extra", "€10", "money"],
  ["Price plan", "7", "a tariff"],
  ["Segment", "Basic", "a tariff"],
])("the unknown column %s with %s stops the import, until it is ignored", async (heading, cell, what) => {
  const { api } = await start();
  const file = fileOf(`${HEADER.trim()},${heading}\n${rowOf(1, `,${cell}`)}`);
  await expect(importSubscribers(file, {}, api)).rejects.toThrow(
    `"${heading}" is not understood, and may hold ${what}`,
  );
  expect(await importSubscribers(file, { ignore: [heading] }, api)).toEqual([
    "Subscribers: 1 created, 0 changed, 0 unchanged",
  ]);
});

test("harmless columns and empty ones are only named", async () => {
  const { api } = await start();
  const others = { Name: "Basic", "E-mail": "a@example.com", PIN: "1234", "Credit expiry": "01.03.2027", Saldo: "" };
  const file = fileOf(`${HEADER.trim()},${Object.keys(others)}\n${rowOf(1, `,${Object.values(others)}`)}`);
  expect((await importSubscribers(file, {}, api))[0]).toBe(
    'row 1: columns that are ignored: "Name", "E-mail", "PIN", "Credit expiry", "Saldo"',
  );
});

test("a workbook's numbers are never ambiguous, and its national numbers may have lost their 0", async () => {
  const { rig, api } = await start();
  const rows = [
    ["IMSI", "Rufnummer", "Guthaben"],
    ['<c s="1"><v>1010000000001</v></c>', 15100000001, 1.234],
  ];
  const flags = { map: ["Rufnummer=msisdn", "Guthaben=balance"], tariff: "basic", country: "DE", decimal: "comma" };
  await importSubscribers(fileOf(workbookOf([{ rows }], { formats: ["0".repeat(15)] })), flags, api);
  expect((await rig.get(`/v1/subscribers/${imsiOf(1)}`)).msisdn).toBe("+4915100000001");
  expect(await availableTo(rig, 1)).toBe("1.234");
});

test("a workbook's date is no MSISDN, and a merged balance is not given twice", async () => {
  const { api } = await start();
  const rows = [
    ["imsi", "msisdn", "balance"],
    [imsiOf(1), '<c s="1"><v>46082</v></c>', 5],
    [imsiOf(2), "+4915100000002"],
    [1010000000003, 491510.0003],
  ];
  const file = fileOf(workbookOf([{ rows, merges: ["C2:C3"] }], { formats: [14] }));
  expect((await refusalOf(importSubscribers(file, { tariff: "basic" }, api))).slice(1)).toEqual([
    expect.stringMatching(/^row 2: msisdn "2026-03-01" is a date/),
    "row 3: balance is a merged cell: give each subscriber its own",
    expect.stringMatching(/^row 4: imsi "1010000000003" .* leading zeros/),
    'row 4: msisdn "491510.0003" is not a whole number',
  ]);
});

test("a total and a footer are passed over by name, but a subscriber never is", async () => {
  const { api } = await start();
  const file = fileOf(`name,${HEADER}Total Ltd,${rowOf(1)}Total,,,,1.00\n,Exported on 2026-03-01\n`);
  expect((await importSubscribers(file, {}, api)).slice(1, 4)).toEqual([
    'row 3: "Total" is no subscriber, and is passed over',
    'row 4: "Exported on 2026-03-01" is no subscriber, and is passed over',
    "Subscribers: 1 created, 0 changed, 0 unchanged",
  ]);
  await expect(importSubscribers(fileOf(`${HEADER}IMSI ${imsiOf(2)}\n`), {}, api)).rejects.toThrow("is not a number");
});

test.each([
  ["Mobile No.", "+4915100000001"],
  ["Rufnummer", "+4915100000001"],
  ["Telephone,MSISDN", "+493000000002,+4915100000001"],
])("finds the MSISDN under %s", async (headings, cells) => {
  const { rig, api } = await start();
  await importSubscribers(fileOf(`IMSI,${headings}\n${imsiOf(1)},${cells}`), { tariff: "basic" }, api);
  expect(await rig.get(`/v1/subscribers/${imsiOf(1)}`)).toMatchObject({ msisdn: "+4915100000001" });
});
