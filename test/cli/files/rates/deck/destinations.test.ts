import { expect, test } from "vitest";
import { read, refusal } from "../support.ts";

/** Each row gets a price. */
const deckOf = (rows) => rows.map((row, index) => `${row};${index ? "0,10" : "Rate"}`).join("\n");

test.each([
  [["Country Code;Prefix", "44;7", "49;30"], {}, "+447 +4930"],
  [["Country Code;Prefix", "44;447", "49;49"], {}, "+447 +49"],
  [["Country Code;Prefix", "GB;447", "XK;37744", "DE;49"], {}, "+37744 +447 +49"],
  [["Country Code;Area Code", "49;491", "49;30, 40", "49;", "+33;6-7"], {}, "+336 +337 +49 +4930 +4940 +49491"],
  [["CC;City Code(s)", "44;020", "39;06"], {}, "+3906 +4420"],
  [["CC;City Code(s)", "55;55-61", "93;93-70", "84;84-35"], {}, "+5561 +8435 +9370"],
  [["Country Code;Area Code;Complete Code", "44;7;447", "44;;44"], {}, "+44 +447"],
  [["Country Code;Prefix", "44;7", "44;*", "*;"], {}, " +44 +447"],
  [["Country;Country Name;Prefix", "GB;Britain;44"], {}, "+44"],
  [["Country Code", "44", "1809, 1829"], {}, "+1809 +1829 +44"],
  [["Destination", "44"], {}, "+44"],
  [["NPA;NXX", "201;555", "202;200-201"], {}, "+1201555 +1202200 +1202201"],
  [["NPANXX", "201555", "1202555", "203-555"], {}, "+1201555 +1202555 +1203555"],
  [["Prefix from;Prefix to", "4915;4916", "33;"], {}, "+33 +4915 +4916"],
  [["Prefix", "33", "0151-0152", "030", "0044", "0"], { country: "DE" }, "+33 +44 +49 +49151 +49152 +4930"],
  [["Prefix", "01144", "1212"], { country: "US" }, "+1212 +44"],
  [["Prefix", "6, 7"], { country: "ES", map: ["Prefix=areaCode"] }, "+346 +347"],
])("%j with %j is for %s", async (rows, flags, prefixes) => {
  expect((await read(deckOf(rows), flags)).map(({ prefix }) => prefix).join(" ")).toBe(prefixes);
});

test.each([
  [["Country Code;Prefix", "44;7", "49;4915"], {}, 'add --map Prefix=areaCode; if not, add --ignore "Country Code"'],
  [["Country Code;Prefix", "GB;7"], {}, "may lack its country's code"],
  [["Country Code;Area Code", "49;491"], {}, "may lack its country's code"],
  [["Country Code;Area Code", "49;30", "49;40", ";89"], {}, `row 4: areaCode "89" may lack its country's code`],
  [["Country Code;Area Code", "49;0"], {}, "is no area code"],
  [["Country Code;Area Code", "1;201-555"], {}, "could be NPA-NXX or a range"],
  [["Area Code", "30"], {}, "or --country"],
  [["Code;Area Code", "49;30"], {}, "--map Code=countryCode"],
  [["Country;Prefix", "44;7"], {}, "--map Country=countryCode"],
  [["Prefix", "0151"], {}, "or give --country"],
  [["Prefix", "151"], { country: "DE" }, "could be +151 or +49151"],
  [["Prefix", "0151"], { country: "XY" }, "is no country"],
  [["Destination;Prefix", "Germany;"], {}, "prefix is empty: write * for all other numbers"],
])("%j with %j is refused: %s", async (rows, flags, cause) => {
  expect(await refusal(deckOf(rows), flags)).toContain(cause);
});

const BY_CALLER = `ISO,Country,Description,Price / min,Origination Prefixes,Destination Prefixes
AT,Austria,Austria,0.31000,,"43, 431"
AT,Austria,Austria from Europe,0.02000,"33, 49","43, 431"
AT,Austria,Austria from America,0.04000,1,43
AT,Austria,Austria from the Bahamas,0.05000,1242,43
DE,Germany,Germany,0.20000,,49
DE,Germany,Germany within,0.01000,local,49`;

test.each([
  ["+49", ["0.02", "0.02", "0.01"]],
  ["+1242", ["0.05", "0.31", "0.20"]],
  ["+81", ["0.31", "0.31", "0.20"]],
])("callers from %s pay %j", async (origin, prices) => {
  expect((await read(BY_CALLER, { origin })).map(({ pricePerMinute }) => pricePerMinute)).toEqual(prices);
});

test("prices by caller stop the import until the callers are named", async () => {
  expect(await refusal(BY_CALLER)).toMatch(
    /has 1 fault.*\nrow 3: .*--origin \+49, or add --ignore "Origination Prefixes"/,
  );
});
