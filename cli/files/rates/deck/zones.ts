// The time zones in which decks give their dates.
import { isTimeZone, offsetAt } from "../../../../layers/charging/rating/time-bands.ts";

/** From a wall clock's time, counted as if it were UTC, to the moment. */
export type Zone = (wallClock: number) => number;

const MINUTE = 60_000;
const DAY = 86_400_000;

/** Only those with one meaning: IST and CST have several. */
const ABBREVIATIONS: Record<string, string> = {
  CET: "Europe/Brussels",
  EET: "Europe/Athens",
  WET: "Europe/Lisbon",
  ET: "America/New_York",
  PT: "America/Los_Angeles",
  BST: "+1",
  CEST: "+2",
  EEST: "+3",
  MSK: "+3",
  HKT: "+8",
  SGT: "+8",
  JST: "+9",
  EDT: "-4",
  EST: "-5",
  PDT: "-7",
  PST: "-8",
};

/** Finds a zone among other words. */
export const ZONE_IN_TEXT: RegExp = new RegExp(
  String.raw`(?:UTC|GMT)(?: ?[-+] ?\d\d?(?::?\d\d)?)?|\b(?:${Object.keys(ABBREVIATIONS).join("|")}|IST|CST|CDT|MST)\b|` +
    String.raw`\b(?:Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific)/[\w/]+`,
);

function offsetOf(text: string): number | undefined {
  const [found, sign, hours = 0, minutes = 0] =
    /^(?:Z|UTC|GMT)? ?(?:([-+]) ?(\d\d?)(?::?([0-5]\d))?)?$/i.exec(text) ?? [];
  if (!found || Number(hours) > 14) return undefined;
  return (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * MINUTE;
}

function named(timeZone: string): Zone {
  return (wallClock) => {
    // A time that comes twice is the first, and one that the clocks skip is the moment after.
    const [before, after] = [offsetAt(timeZone, wallClock - DAY), offsetAt(timeZone, wallClock + DAY)];
    return wallClock - ([before, after].find((offset) => offsetAt(timeZone, wallClock - offset) === offset) ?? before);
  };
}

export function zoneOf(text: string): Zone | undefined {
  const name = ABBREVIATIONS[text.toUpperCase()] ?? text;
  const offset = offsetOf(name);
  if (offset !== undefined) return (wallClock) => wallClock - offset;
  return name.includes("/") && isTimeZone(name) ? named(name) : undefined;
}
