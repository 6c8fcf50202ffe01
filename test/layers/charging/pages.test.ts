import { expect, test } from "vitest";
import { bareRate, bareTerms, join, split } from "../../../layers/charging/rating/document.ts";
import { inOrder, keyOf, placeOf } from "../../../layers/charging/rating/order.ts";
import { covers, extend, FIRST_PAGE, matchesIn } from "../../../layers/charging/rating/pages.ts";

const sms = (prefix, more = {}) => ({ type: "sms", prefix, ...more });

test("rates go home before the zones, then by type, then by prefix as text, and a key leads back to its place", () => {
  const places = [
    { type: "voice", prefix: "" },
    { type: "voice", prefix: "+49" },
    { type: "voice", prefix: "+5" },
    { type: "voice", prefix: "118" },
    { type: "incomingSms", prefix: "" },
    { zone: 0, type: "voice", prefix: "" },
    { zone: 2, type: "sms", prefix: "" },
    { zone: 10, type: "voice", prefix: "" },
  ];
  expect(inOrder(places.toReversed())).toEqual(places);
  expect(places.map(keyOf).map(placeOf)).toEqual(places);
  expect(placeOf(FIRST_PAGE.from)).toEqual(places[0]);
  // Stored pages are found by these.
  expect([keyOf(places[1]), keyOf(places[6])]).toEqual(["000000+49", "000032"]);
  const dated = ["2031-01-01", "2030-01-01"].map((effectiveFrom) => sms("+49", { effectiveFrom }));
  expect(inOrder(dated)).toEqual(dated);
});

test("a full page ends at the next prefix, and hands on the shorter prefixes that reach into the next", () => {
  // Two of these fill a page.
  const long = (prefix, more) => sms(prefix, { name: "x".repeat(8000), ...more });
  const [any, four, fourOne, twin] = [sms(""), sms("+4"), long("+41"), sms("+42", { effectiveFrom: "2030-01-01" })];
  const [open] = extend(FIRST_PAGE, [{ type: "voice", prefix: "" }, any, four, fourOne]);
  const pages = extend(open, [long("+42"), twin, long("+421"), long("+43"), sms("+5"), sms("+6")]);
  const prefixes = (rates) => rates.map(({ prefix }) => prefix);
  expect(pages.map(({ from, until, inherited, rates }) => [from, until, prefixes(inherited), prefixes(rates)])).toEqual(
    [
      ["0", "000002+421", [], ["", "", "+4", "+41", "+42", "+42"]],
      ["000002+421", "000002+5", ["", "+4", "+42", "+42"], ["+421", "+43"]],
      ["000002+5", undefined, [""], ["+5", "+6"]],
    ],
  );
  expect(open.rates).toHaveLength(4);
  const pagesOf = (prefix) => pages.flatMap((page, index) => (covers(page, keyOf(sms(prefix))) ? index : []));
  expect(["+42", "+421", "+4999", "+5", "9"].map(pagesOf)).toEqual([[0], [1], [1], [2], [2]]);
  expect(prefixes(matchesIn(pages[1], sms("+4315")))).toEqual(["", "+4", "+43"]);
  expect(matchesIn(pages[1], sms("+4315", { zone: 0 }))).toEqual([]);
});

test("a document comes back as it was, and rates that were staged come in their lists", () => {
  const data = [{ apn: "*", pricePerMegabyte: "1" }];
  const [one, two, three] = ["+1", "+2", "+3"].map((prefix) => ({ prefix, price: "1" }));
  const tariff = {
    currency: "EUR",
    voice: [],
    sms: [two, three, one],
    data,
    roaming: [{ visited: [""], sms: [two], data }],
  };
  const { terms, rates } = split(tariff);
  const bare = { currency: "EUR", data, roaming: [{ visited: [""], data }] };
  const flat = [...[one, two, three].map((rate) => ({ type: "sms", ...rate })), { type: "sms", zone: 0, ...two }];
  expect([bareTerms(terms), rates.map(bareRate)]).toEqual([bare, flat]);
  expect(join(terms, rates)).toEqual(tariff);
  expect(join(bare, flat)).toEqual({ ...tariff, voice: undefined, sms: [one, two, three] });
  expect(bareTerms(split({ currency: "EUR" }).terms)).toEqual({ currency: "EUR" });
});
