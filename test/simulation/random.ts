/** sfc32: small, quick, and the same everywhere. */
export function seeded(seed) {
  let [a, b, c, d] = [0x9e3779b9, 0x243f6a88, 0xb7e15162, seed];
  function word() {
    const sum = (a + b + d++) | 0;
    a = b ^ (b >>> 9);
    b = (c + (c << 3)) | 0;
    c = (((c << 21) | (c >>> 11)) + sum) | 0;
    return sum >>> 0;
  }
  for (let round = 0; round < 16; round++) word();
  const fraction = () => word() / 2 ** 32;
  const between = (least, most) => least + Math.floor(fraction() * (most - least + 1));
  const hex = () => word().toString(16).padStart(8, "0");
  return {
    word,
    fraction,
    between,
    chance: (odds) => fraction() < odds,
    pick: (...choices) => choices[between(0, choices.length - 1)],
    some: (choices, odds) => choices.filter(() => fraction() < odds),
    uuid: () => `${hex()}-0000-4000-8000-0000${hex()}`,
  };
}
