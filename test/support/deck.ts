// A made-up A-Z deck, as uneven as a carrier's: half of it is under one country code, and its prefixes nest.

const KINDS = ["Fixed", "Mobile", "Special Services", "Mobile Other"];
const STEPS = [
  [1, 1],
  [60, 60],
  [30, 6],
  [60, 1],
];

/** Spreads a count over all 32 bits. */
const mixed = (count) => Math.imul(count ^ (count >>> 7), 0x9e3779b1) >>> 0;

/** Every seventh rate is `plain`: 0.60 a minute, by the second. No other prefix begins with a plain one and a 0. */
export function madeUpDeck(count) {
  return Array.from({ length: count }, (_, index) => {
    const half = index >> 1;
    const block = Math.floor(half / 9);
    const digits = `${index % 2 ? `${20 + (block % 79)}` : "1"}${200_000 + block * 3}${half % 9 || ""}`;
    const random = mixed(index);
    const plain = index % 7 === 0;
    const [firstIncrement, increment] = STEPS[plain ? 0 : (random >>> 8) % 4];
    return {
      prefix: `+${digits}`,
      name: `Country ${digits.slice(0, 2)} ${KINDS[random % 4]} ${(random >>> 12).toString(36)}`,
      pricePerMinute: plain ? "0.60" : ((1 + (random % 99_999)) / 100_000).toFixed(5),
      firstIncrement,
      increment,
      effectiveFrom: `2025-0${1 + (random % 9)}-01`,
    };
  });
}

/** The numbers of the plain rates, each far from the one before. */
export function plainNumbers(deck) {
  const numbers = deck.filter((_, index) => index % 7 === 0).map(({ prefix }) => prefix.padEnd(13, "0"));
  return numbers.map((_, index) => numbers[(index * 7919) % numbers.length]);
}
