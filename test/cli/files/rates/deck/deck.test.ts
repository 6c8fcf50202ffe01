import { expect, test, vi } from "vitest";
import { workbookOf } from "../../table/workbook/support.ts";
import { read, refusal, startDecks, voice } from "../support.ts";

const britain = { ...voice("+44", "0.05", 30, 6), name: "UK" };

test.each([
  [
    "Code,Destination,Connection Cost (USD),Grace Time,Cost / Min (USD),Initial Increment,Increment,Priority,Strip",
    "44,UK,0.02,3,0.05,30,6,1,0",
    { setupFee: "0.02", graceSeconds: 3 },
  ],
  [
    "Code,Destination,Connect Cost(USD),Included Seconds,Per Minute Cost(USD),Initial Increment,Increment",
    "44,UK,0.02,0,0.05,30,6",
    { setupFee: "0.02" },
  ],
  [
    "ISO,Country,Origination Prefixes,Destination Prefixes,Description,Interval 1,Interval N,Rate,Price Per Call,Exact Match",
    "GB,Britain,,44,UK,30,6,0.05,0.02,",
    { setupFee: "0.02" },
  ],
  [
    "# dialprefix, destination, selling rate, sellrate min duration, sellrate billing block, connect charge, disconnect charge",
    "44, UK, 0.05, 30, 6, 0.02, 0",
    { setupFee: "0.02" },
  ],
  [
    "prefix,iso_country_code,rate_name,rate_cost,rate_minimum,rate_increment,rate_nocharge_time,rate_surcharge,weight",
    "44,GB,UK,0.05,30,6,3,0.02,10",
    { setupFee: "0.02", graceSeconds: 3 },
  ],
  [
    "Description,Prefix,Rate Id,Forbidden,Discontinued,Price 1,Price N,Interval 1,Interval N",
    "UK,44,7,0,0,0.05,0.05,30,6",
    {},
  ],
  [
    "Country,Dial Codes,USD/min,Billing,Max Charge,Change,Comments",
    "UK,44,0.05,30-6,2.5,-4%,checked",
    { maxCost: "2.50" },
  ],
  ["Name,Code,Current Rate,Pulse,Max Charge,Type,Zone", "UK,44,$0.05,30s + 6s,0,Mobile,2", {}],
])("reads %s", async (header, row, more) => {
  expect(await read(`${header}\n${row}`, { currency: "USD" })).toEqual([{ ...britain, ...more }]);
});

test.each([
  ["Increment", "60", [60, 60]],
  ["Increment", "per minute", [60, 60]],
  ["Increment (min)", "1", [60, 60]],
  ["Increment (sec)", "60 / 1", [60, 1]],
  ["Min Time", "30", [30, 1]],
  ["Min Time;Increment", "0;6", [6, 6]],
  ["Min Time;Increment", "0;0", [1, 1]],
  ["Min Time;Increment", "30;0", [30, 1]],
  ["Min Time;Increment", ";60", [60, 60]],
  ["Notes", "", [60, 10], { increment: "60/10" }],
])("%s %j bills in steps of %j", async (heading, cell, steps, flags?) => {
  expect(await read(`Prefix;Rate;${heading}\n44;0.60;${cell}`, flags)).toEqual([voice("+44", "0.60", ...steps)]);
});

test.each([
  ["Rate (cents/min)", "9,5", "0.095"],
  ["Preis in ct/min", "9,5", "0.095"],
  ["Rate", "9.5 ct", "0.095"],
  ["Rate", "0,09 € / Min.", "0.09"],
  ["Cost (EUR) per minute", "0.09", "0.09"],
  ["Rate per second", "0.0015", "0.09"],
  ["Price in Euros", "0.09", "0.09"],
  ["Rate", "US$0.09", "0.09", { currency: "USD" }],
  ["price_per_sec", "0.0015", "0.09"],
  ["PRICEPERMINUTE", "0.09", "0.09"],
  ["Rate (EUR per 30 sec)", "0.045", "0.09"],
  ["Rate", "0.15", "0.09", { unit: "cents/s" }],
  ["Rate;Currency", "9;GBp", "0.09", { currency: "GBP" }],
  ["Rate (zł)", "0,09", "0.09", { currency: "PLN" }],
  ["Prix (centimes/min)", "9", "0.09"],
  ["Prix par seconde", "0,0015", "0.09"],
  ["Preis je Minute", "0,09", "0.09"],
  ["Rate", "Free", "0.00"],
  ["Tarif (€/min)", "0,09", "0.09"],
  ["Rate", "0.012345678", "0.012345678"],
  ["Rate", "0.00012299999999999999", "0.000123"],
  ["Tier C", "0.09", "0.09", { map: ["Tier C=price"] }],
])("%s %j is %s a minute", async (heading, cell, price, flags?) => {
  expect(await read(`Prefix;${heading}\n44;${cell}`, flags)).toEqual([voice("+44", price)]);
});

test("the deck's other amounts show that the mark in 1,234 is the decimal one", async () => {
  expect(await read("Prefix;Rate\n870;1,234\n44;0,05")).toEqual([voice("+44", "0.05"), voice("+870", "1.234")]);
  expect(await refusal("Prefix;Rate\n870;1,234\n44;0.05")).toContain("give --decimal");
});

test("a price for a message makes SMS rates", async () => {
  const { load, rig } = await startDecks();
  await load("Prefix,Price / msg\n44,0.04");
  expect(await rig.get("/v1/tariffs/deck")).toEqual({
    id: "deck",
    currency: "EUR",
    sms: [{ prefix: "+44", price: "0.04" }],
  });
});

test.each([
  ["NPANXX;Inter;Intra", "201555;0.01;0.02", "Choose with --map Inter=price or --map Intra=price"],
  ["Prefix;Rate (peak)", "44;0.01", '"peak" in "Rate (peak)" is not understood'],
  ["Prefix;Rate (per hour)", "44;6", "is for an unknown unit"],
  ["Prefix;Rate (p/min)", "44;6", 'the price is in "£"'],
  ["Prefix;Rate (cents)", "44;€0.06", "has a currency, in a column of cents"],
  ["Prefix;Rate (cents);Setup Fee", "44;6;5", "may be in cents"],
  ["Prefix;Price 1;Price N", "44;0.02;0.01", "a rate has one price"],
  ["Prefix;Rate;Interval 1;Interval N", "44;0.01;30;60/1", "disagree"],
  ["Prefix;Rate;Status", "44;0.01;D", 'status "D" is not understood'],
  ["Prefix;Rate;Status", "44;0.01;Pending increase", "has no date"],
  ["Prefix,Rate,Name", "4915,4916,0.10", "may need quotation marks"],
  ["Country Code;Destination;Rate", "49;4930;0.10", "is a number"],
  ["Prefix;Rate;Blocked", "44;0.01;maybe", "must be yes or no"],
  ["Prefix;Rate;Name", "44;0;Premium (blocked)", "it is free, though named"],
])("%s %j is refused: %s", async (header, row, cause) => {
  expect(await refusal(`${header}\n${row}`)).toContain(cause);
});

test.each([
  ["Off-peak", "0.02"],
  ["Weekend rate", "0"],
  ["Buy Rate", "0.02"],
  ["Included Seconds", "30"],
  ["Minimum charge", "0.10"],
  ["Exact Match", "TRUE"],
  ["Direction", "inbound"],
  ["Unit", "per second"],
  ["Comments", "Code removed"],
  ["Notes", "billed 60/60"],
  ["Notes", "from 1 March 2035"],
  ["Notes", "plus a fee of 0.10"],
  ["Notes", "per call"],
  ["Notes", "No service"],
  ["Notes", "Restricted"],
  ["Availability", "Not routed"],
  ["Art", "Nebenzeit"],
  ["Erlaubt", "nein"],
  ["State", "Blocked"],
  ["Mystery", "17"],
  ["Mystery", "1 Jan 2035"],
  ["Mystery", "USD"],
  ["", "0.02"],
])("the column %j with %j stops the import until it is ignored", async (heading, cell) => {
  const deck = `Prefix;${heading};Rate\n44;${cell};0.05`;
  expect(await refusal(deck)).toContain("is not understood, and may change a price");
  expect(await read(deck, { ignore: [heading || "column B"] })).toEqual([voice("+44", "0.05")]);
});

test.each([
  ["Notes", "was 0.12 until 2020-01-01"],
  ["Region", "3"],
  ["LATA", "224"],
  ["Route ID", "17"],
  ["Last updated", "2026-01-01"],
  ["Surcharge", "0.00"],
  ["Account manager", "Kim"],
])("the column %j with %j is harmless", async (heading, cell) => {
  expect(await read(`Prefix;${heading};Rate\n44;${cell};0.05`)).toEqual([voice("+44", "0.05")]);
});

test("titles, sections, totals and footers are passed over", async () => {
  const { load, rates } = await startDecks();
  const report = await load(`Made-up Carrier, rates in EUR of 2026-01-15
Destination,Prefix,Rate
Europe,,
UK,44,0.05
Total,1,0.05
Prices exclude tax, may change, and are confidential, too
Telephone:,+44 20 0000 0000
* Valid until 2035-01-01`);
  expect(report.map((line) => line.split(":")[0])).toEqual([
    "row 3",
    "row 5",
    "row 6",
    "row 7",
    "row 8",
    "New tariff deck (EUR), voice rates",
    "  Version 1 is in force",
  ]);
  expect(await rates()).toEqual([{ ...voice("+44", "0.05"), name: "UK" }]);
});

test.each([
  ["France,33,", "the price is empty"],
  ["France,33,ask us", "is not an amount"],
  ["France,three,0.10", "is not a prefix"],
  ["France,,0.10", "prefix is empty"],
  ["France,TBD,TBD\nSpain,34,0.10", "stands among the rates"],
  ["Blocked destinations\nPremium,449,0", "stands among the rates"],
  [",,p\nSpain,34,9", "stands among the rates"],
  ["All prices in USD", 'it speaks of "USD", but the tariff is in EUR', { unit: "EUR" }],
  ["Prices are in euro cents", "--unit cents/min", { unit: "cents" }],
  ["Rates are per second", "--unit EUR/s", { unit: "EUR/s" }],
  ["All calls are billed 60/60", "--increment 60/1", { increment: "60/60" }],
  ["All calls are billed per minute.", "--increment 60/1", { increment: "60/60" }],
  ["Calls are rounded up to the next full minute", "--increment 60/1", { increment: "60/60" }],
  ["Calls are charged in 30-second increments", "--increment 60/1", { increment: "30/30" }],
  ["A connection fee of 0.05 applies.", "add a column setupFee"],
  ["Minimum charge per call: €1", "add a column setupFee"],
  ['"zzgl. 0,10 € pro Verbindung"', "add a column setupFee"],
  ["Tarifs en centimes", "--unit cents/min", { unit: "cents" }],
  ["Preise pro Sekunde", "--unit EUR/s", { unit: "EUR/s" }],
  ["Rates per 100 minutes", "other than a minute"],
  ["Premium,449,0\nA rate of 0 means blocked", "would be free"],
  ["Future rates\nFrance,33,0.10", "no row has a date"],
  ["Rates effective April 2035", "give --effective", { effective: "now" }],
  ["Gültig ab 1. März 2035", "give --effective", { effective: "now" }],
  ["Effective date:,1 March 2035", "give --effective", { effective: "now" }],
])("the last row %j is refused: %s", async (row, cause, flags?) => {
  const deck = `Destination,Prefix,Rate\nUK,44,0.05\n${row}`;
  expect(await refusal(deck)).toContain(cause);
  if (flags) expect(await read(deck, flags)).toHaveLength(1);
});

test.each([
  ["Prefix,Rate", "No connection fee since 01.02.2020"],
  ["Prefix,Rate", "Connection fee: 0.00"],
  ["Prefix,Rate", "Prices per minute and billed in 1 second increments"],
  ["Prefix,Rate,Setup", "The connection fee is at most 0.05"],
])("below %s, the footer %j is harmless", async (header, footer) => {
  expect(await read(`${header}\n44,0.05${header.endsWith("Setup") ? "," : ""}\n${footer}`)).toEqual([
    voice("+44", "0.05"),
  ]);
});

test.each([
  ["Land;Gasse;Entgelt (€/min);Verbindungsentgelt;Takt;Gültig ab;Status", "1. März 2027", "aktiv", "gesperrt"],
  ["Pays;Prefixe;Prix/min HT;Frais de connexion;Palier;Date d'effet;Statut", "1er mars 2027", "Inchangé", "Bloqué"],
  [
    "País;Código;Precio/minuto;Establecimiento de llamada;Incremento;Fecha de vigencia;Estado",
    "1 de marzo de 2027",
    "Activo",
    "Bloqueado",
  ],
])("reads %s", async (header, date, open, blocked) => {
  expect(await read(`${header}\nUK;44;0,05;0,02;30/6;${date};${open}\nUK;449;0;;;;${blocked}`)).toMatchObject([
    { ...britain, setupFee: "0.02", effectiveFrom: "2027-03-01" },
    { prefix: "+449", blocked: true },
  ]);
});

test.each([
  ["Gesperrt", "nein", "ja"],
  ["Actif", "oui", "non"],
  ["Status", "approved", "barred"],
])("the column %s blocks a rate", async (heading, open, blocked) => {
  expect(await read(`Prefix;Rate;${heading}\n44;0,05;${open}\n449;0;${blocked}`)).toEqual([
    voice("+44", "0.05"),
    { ...voice("+449", "0.00"), blocked: true },
  ]);
});

test("a prefix that is to be deleted has its current price until then", async () => {
  const { load, cost } = await startDecks();
  await load("Code,Current Rate,New Rate,Effective,Status\n34,0.02,0.02,,\n346,0.06,,2026-04-01,Deleted");
  expect(await cost("+34600000000")).toBe("0.06");
  expect(await cost("+34600000000", "2026-04-01T00:00:00Z")).toBe("0.02");
});

test("the deck's other prefixes show that 41 44 is one", async () => {
  expect(await read("Prefix,Rate\n41 44,0.05\n41 79,0.20")).toEqual([voice("+4144", "0.05"), voice("+4179", "0.20")]);
  expect(await refusal("Prefix,Rate\n41 44,0.05\n4178 4179,0.20")).toContain("one prefix or a list");
});

test("a short code among national prefixes is not taken for North America", async () => {
  expect(await refusal("Prefix,Rate\n030,0.01\n110,0", { country: "DE" })).toContain("looks like a short code");
});

test("a file of terms alone changes the holidays, and no rate", async () => {
  const band = { name: "holiday", dates: ["12-25"], from: "00:00", to: "24:00" };
  const rate = { ...voice("+44", "0.05"), bandPrices: { holiday: "0.01" } };
  const { load, cost, rates } = await startDecks({ timeZone: "UTC", bands: [band], voice: [rate] });
  const fileWith = (bands) => `tariff,terms\ndeck,"${JSON.stringify({ bands }).replaceAll('"', '""')}"`;
  expect(await load(fileWith([{ ...band, dates: ["12-26"] }]), { replace: true })).toEqual([
    "Tariff deck (EUR)",
    "  The time zone, bands or roaming zones change",
    "  Version 2 is in force",
  ]);
  expect(await rates()).toEqual([rate]);
  expect(await cost("+442000000000", "2026-12-25T12:00:00Z")).toBe("0.05");
  expect(await cost("+442000000000", "2026-12-26T12:00:00Z")).toBe("0.01");
  await expect(load(fileWith([{ ...band, name: "feast" }]))).rejects.toThrow("rates have prices in it");
});

test("names in a code page come with a warning, since the page is a guess", async () => {
  const { load, rates } = await startDecks();
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  await load(Buffer.from("Name,Prefix,Rate\nRéunion,262,0.10", "latin1"));
  expect(warn).toHaveBeenCalledWith(expect.stringContaining("its names are read as windows-1252"));
  expect(await rates()).toMatchObject([{ name: "Réunion" }]);
});

test("a title's time zone is not passed over", async () => {
  const deck = "All times are GMT+2\nPrefix,Rate,Effective\n44,0.05,2027-01-01";
  expect(await refusal(deck)).toContain("give --time-zone");
});

test("a workbook's numbers and dates are read, but not a list that it took for a number", async () => {
  const sheet = (prefix) => [
    {
      rows: [
        ["Prefix", "Rate", "Effective"],
        [prefix, 1.234, '<c s="1"><v>46471</v></c>'],
      ],
    },
  ];
  expect(await read(workbookOf(sheet(44), { formats: [14] }))).toEqual([
    { ...voice("+44", "1.234"), effectiveFrom: "2027-03-25" },
  ]);
  expect(await refusal(workbookOf(sheet(4915.4916), { formats: [14] }))).toContain("was changed by a spreadsheet");
});

test("a deck with no header is read by the places of its columns", async () => {
  const map = ["column A=prefix", "column B=name", "column C=price"];
  expect(await read("44,UK,0.05\n", { map })).toEqual([{ ...voice("+44", "0.05"), name: "UK" }]);
});
