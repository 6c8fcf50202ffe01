// The international prefixes that a row is for, from whichever columns the deck spreads them over.
import { callingCodeOf, hasPlan } from "../../../../layers/charging/countries.ts";
import { CellError } from "../../cells.ts";
import { countryNamed } from "../../subscribers/numbers.ts";
import type { Row } from "../../table/row.ts";
import type { Table } from "../../table/table.ts";
import { accessCodes, callingCodeIn } from "./calling-codes.ts";
import { codesOf } from "./codes.ts";
import type { Habits, Inclusion } from "./habits.ts";
import { digitsIn, MAX_RANGE, tooMany } from "./ranges.ts";

export const ALL_OTHERS: RegExp = /^(\*|default|rest of (the )?world|all others?)$/i;

const ISO_COUNTRY = /^[a-z]{2,3}$/i;
/** An area code of North America, then perhaps an exchange and its block. */
const NPA_NXX = /^(?:\+?1[ -]?)?\(?([2-9]\d\d)\)?(?:[ -]?(\d{3})(?:[ -]?(\d))?)?$/;

function international(code: string): string {
  const digits = digitsIn(code);
  if (digits.startsWith("0"))
    throw new CellError("is national: begin it with + and the country code, or give --country");
  if (digits.length > 15) throw new CellError("must have 1 to 15 digits");
  return `+${digits}`;
}

function shortCodeOf(code: string): string {
  if (!/^(?!00)\d{1,6}$/.test(code)) throw new CellError("must be up to 6 digits");
  return code;
}

function joined(starts: string[], ends: string[], join: (start: string, end: string) => string): string[] {
  if (Math.min(starts.length, ends.length) > 1 && starts.length * ends.length > MAX_RANGE) throw tooMany();
  return starts.flatMap((start) => ends.map((end) => join(start, end)));
}

/** An area code may be written with the 0 that is dialled before it at home. In Italy the 0 is part of the number. */
function inCountry(country: string, area: string): string {
  if (area.startsWith("+")) throw new CellError("mixes area codes with whole prefixes");
  const hasTrunk = area.startsWith("0") && accessCodes(country.slice(1)).trunk === "0";
  if (hasTrunk && /^0(0|$)/.test(area)) throw new CellError("is no area code. Leave it empty for the whole country");
  return international(country + (hasTrunk ? area.slice(1) : area));
}

export class Destinations {
  readonly #table: Table;
  readonly #habits: Habits;
  /** Of --country. */
  readonly #home: { code: string; trunk?: string; exit?: RegExp } | undefined;

  constructor(table: Table, habits: Habits, country: string | undefined) {
    this.#table = table;
    this.#habits = habits;
    if (!country) return;
    const home = countryNamed(country);
    const code = callingCodeOf(home) as string;
    this.#home = { code, ...accessCodes(code, home) };
  }

  /** Nothing for a row at fault. */
  of(row: Row): string[] | undefined {
    if (row.text("shortCode")) {
      if (row.text("prefix")) return row.fault("it has both a prefix and a short code");
      return row.read("shortCode", () => this.#codes(row, "shortCode", true).map(shortCodeOf));
    }
    // Beside a country's code, "*" is the rest of that country.
    const has = (name: string): boolean =>
      row.text(name) !== "" && !(row.text("countryCode") && ALL_OTHERS.test(row.text(name)));
    if (has("prefix")) return row.read("prefix", (text) => this.#ofPrefix(row, text));
    if (row.text("npa")) return this.#ofNpa(row);
    if (has("areaCode")) return row.read("areaCode", () => this.#beside(row, "areaCode"));
    if (ALL_OTHERS.test(row.text("countryCode"))) return [""];
    if (/\d/.test(row.text("countryCode")) && !this.#table.columns.has("nxx")) {
      return row.read("countryCode", () => this.#countries(row));
    }
    // A row with a name may have lost its prefix. It must not become the rate of all other numbers.
    const isNamed = row.isLabelled || ["name", "country", "countryCode", "nxx"].some((name) => row.text(name));
    return isNamed ? row.fault("prefix is empty: write * for all other numbers") : [""];
  }

  /** For a cell with whole prefixes only, such as a zone's. */
  listed(cell: string): string[] {
    return codesOf(cell, { habits: this.#habits }).map(international);
  }

  #codes(row: Row, name: string, areas?: boolean): string[] {
    if (row.kind(name) === "date" || (row.kind(name) === "number" && row.text(name).includes("."))) {
      throw new CellError("was changed by a spreadsheet. Format the column as text, and enter it again");
    }
    const last = name === "prefix" && row.text("lastPrefix");
    return codesOf(last ? `${row.text(name)} to ${last}` : row.raw(name), { habits: this.#habits, areas });
  }

  #ofPrefix(row: Row, text: string): string[] {
    if (ALL_OTHERS.test(text)) return [""];
    const area = /[1-9]\d*/.exec(row.text("areaCode") || row.text("npa"))?.[0];
    if (!area) return this.#table.columns.has("countryCode") ? this.#beside(row, "prefix") : this.#whole(row, "prefix");
    const prefixes = this.#whole(row, "prefix");
    if (prefixes.some((prefix) => prefix.includes(area, callingCodeIn(prefix.slice(1)).length + 1))) return prefixes;
    throw new CellError(
      `lacks the area code ${area}. If it is the country's code, add ${this.#map("prefix", "countryCode")}`,
    );
  }

  #ofNpa(row: Row): string[] | undefined {
    const npas = row.read("npa", (text) => {
      const codes = NPA_NXX.test(text) ? [text] : this.#codes(row, "npa", true);
      const found = codes.map((code) => NPA_NXX.exec(code));
      if (found.includes(null)) throw new CellError("is no NPA or NPA-NXX");
      return found.map((parts) => `+1${parts?.slice(1).join("")}`);
    });
    if (!npas || !row.text("nxx")) return npas;
    return row.read("nxx", () =>
      joined(npas, this.#codes(row, "nxx", true), (npa, nxx) => {
        if (!/^\d{3}$/.test(nxx)) throw new CellError("must have 3 digits");
        return npa.endsWith(nxx) && npa.length > "+1NPA".length ? npa : npa + nxx;
      }),
    );
  }

  #whole(row: Row, name: string): string[] {
    return this.#codes(row, name).map((code) => international(this.#home ? this.#fromHome(code, name) : code));
  }

  #fromHome(code: string, name: string): string {
    const { code: home = "", trunk, exit } = this.#home ?? {};
    if (code.startsWith("+")) return code;
    if (code.startsWith("0")) {
      this.#habits.zeros.see("kept");
      if (exit?.test(code)) return code.replace(exit, "") || code;
      return code === trunk ? home : inCountry(`+${home}`, code);
    }
    // No area code of North America begins with 0 or 1.
    if (/^1[01]\d{1,4}$/.test(code)) throw new CellError("looks like a short code: put it in a column shortCode");
    if (code.startsWith(home) || (trunk === "0" && this.#habits.zeros.ask())) return code;
    throw new CellError(`could be +${code} or +${home}${code}: begin it with +, or add ${this.#map(name, "areaCode")}`);
  }

  #countries(row: Row): string[] {
    return this.#codes(row, "countryCode").map(international);
  }

  /** A code that may need its country's before it. */
  #beside(row: Row, name: "prefix" | "areaCode"): string[] {
    const [text, country] = [row.text(name), row.text("countryCode")];
    if (text.startsWith("+")) return this.#whole(row, name);
    const isIso = ISO_COUNTRY.test(country);
    const countries = isIso ? this.#ofIso(country) : row.read("countryCode", () => this.#countries(row));
    if (!row.sound) return [];
    if (name === "areaCode" && !country && this.#home) return this.#areas(row, name, [`+${this.#home.code}`]);
    const inclusion = this.#inclusion(name, digitsIn(text).replace(/^00/, ""), countries, isIso);
    if (inclusion === "whole") return this.#whole(row, name);
    if (inclusion && countries) return this.#areas(row, name, countries);
    const whole = name === "prefix" ? this.#ignore("countryCode") : this.#map(name, "prefix");
    const area = countries ? `add ${this.#map(name, "areaCode")}` : "give its country's code, or --country";
    throw new CellError(`may lack its country's code. If so, ${area}; if not, add ${whole}`);
  }

  #ofIso(country: string): string[] | undefined {
    const letters = country.toUpperCase();
    return hasPlan(letters) ? [`+${callingCodeOf(letters)}`] : undefined;
  }

  #inclusion(
    name: "prefix" | "areaCode",
    digits: string,
    countries: string[] | undefined,
    isIso: boolean,
  ): Inclusion | undefined {
    if (name === "areaCode" && this.#table.columns.get(name)?.mapped) return "area";
    const habit = name === "prefix" ? this.#habits.prefixes : this.#habits.areaCodes;
    if (!countries) return name === "prefix" && habit.ask() !== "area" ? "whole" : habit.ask();
    const isWhole = countries.some((country) => digits.startsWith(country.slice(1)));
    // Decks file some prefixes under the letters of a neighbour, so letters prove only that a prefix is whole.
    if (isWhole || !isIso || name === "areaCode") habit.see(isWhole ? "whole" : "area");
    return habit.ask();
  }

  #areas(row: Row, name: string, countries: string[]): string[] {
    if (countries.includes("+1") && /\b\d{3} ?- ?\d{3}\b/.test(row.text(name))) {
      throw new CellError(`could be NPA-NXX or a range: write "to", or add ${this.#map(name, "npa")}`);
    }
    return joined(countries, this.#codes(row, name, true), inCountry);
  }

  #map(name: string, column: string): string {
    return this.#table.header.mapFlag(this.#table.columns.get(name)?.index ?? 0, column);
  }

  #ignore(name: string): string {
    return this.#table.header.ignoreFlag(this.#table.columns.get(name)?.index ?? 0);
  }
}
