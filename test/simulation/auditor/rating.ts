// Prices, as docs/charging.md states them. Money is in millionths.
import { bandAt } from "./calendar.ts";

export const sum = (values, of = (value) => value) => values.reduce((total, value) => total + of(value), 0);
export const micros = (text = "0") => Math.round(Number(text) * 1e6);

/** How many units a price is for. */
const PER = { seconds: 60, messages: 1, octets: 1e6 };

function longest(entries, text, prefixesOf) {
  const matches = entries.flatMap((entry) =>
    prefixesOf(entry).flatMap((prefix) => (text.startsWith(prefix) ? { entry, length: prefix.length } : [])),
  );
  return matches.sort((one, other) => other.length - one.length)[0]?.entry;
}

/** `to` is a number or an APN, and `visited` the serving node's address if that is abroad. */
export function termsOf(tariff, { list, to, visited }) {
  const zone = visited && longest(tariff.roaming ?? [], visited, (each) => each.visited);
  const find = (all = []) => {
    // No run comes near these dates.
    const rates = all.filter(
      ({ effectiveFrom = "", effectiveTo = "3" }) => effectiveFrom < "2026" && effectiveTo > "2027",
    );
    return list === "data"
      ? (rates.find(({ apn }) => apn === to) ?? rates.find(({ apn }) => apn === "*"))
      : longest(rates, to, ({ prefix }) => [prefix]);
  };
  const zoned = find(zone?.[list]);
  const rate = zoned ?? find(tariff[list]);
  if (!rate) return { list, to, visited };
  if (rate.blocked) return { list, to, visited, barred: true, blocked: true };
  const unit = rate.price ? "messages" : rate.pricePerMegabyte ? "octets" : "seconds";
  return { tariff, list, to, visited, rate, unit, zoned: Boolean(zoned), fee: micros(rate.setupFee) };
}

/** A use as its increments, each with its price. `start` is the wall-clock time of a call's answer. */
export function piecesOf({ tariff, list, rate }, length, start) {
  if (!rate || length <= (rate.graceSeconds ?? 0)) return [];
  const usual = rate.price ?? rate.pricePerMegabyte ?? rate.pricePerMinute;
  if (list !== "voice" && list !== "incoming") return [{ offset: 0, units: length, price: micros(usual) }];
  const { increment = 1, firstIncrement = 1, bandPrices } = rate;
  const pieces = [];
  for (let offset = 0, units = firstIncrement; offset < length; offset += units, units = increment) {
    const at = start + offset * 1000;
    pieces.push({ offset, units, at, price: micros(bandPrices?.[bandAt(tariff, at)] ?? usual) });
  }
  return pieces;
}

/** Summed exactly, and rounded once, half up. */
export function priceOf({ unit }, pieces) {
  const exact = sum(pieces, ({ units, price }) => units * price);
  return exact && Math.floor((2 * exact + PER[unit]) / (2 * PER[unit]));
}

export const capped = ({ rate }, money) => (rate?.maxCost ? Math.min(money, micros(rate.maxCost)) : money);

/** What is left to pay for when `units` are taken off the pieces, in their order. Free ones take none. */
export function without(pieces, units, covers = (_piece) => true) {
  let left = units;
  return pieces.map((piece) => {
    const taken = piece.price && covers(piece) ? Math.min(left, piece.units) : 0;
    left -= taken;
    return taken ? { ...piece, units: piece.units - taken } : piece;
  });
}

export const dearestFirst = (pieces) => pieces.toSorted((one, other) => other.price - one.price);
