import type { View } from "../ber/index.ts";
import { expected } from "../errors.ts";
import { readDigits } from "./bcd.ts";

const DECIMAL = /^[0-9]*$/;

/** An IMSI or IMEI: a TBCD-STRING (TS 29.002 17.7.8), shown as its digits. */
export const identity: View<string> = {
  read(bytes, start, end, notes) {
    const digits = readDigits(bytes, start, end, (bytes[end - 1] as number) >= 0xf0);
    if (!DECIMAL.test(digits)) notes.push("has a digit above 9");
    return digits;
  },
  write(writer, value) {
    if (typeof value !== "string" || !(writer.digits(value, 15) || writer.lenient))
      throw expected("decimal digits", value);
  },
  jsonSchema: (min, max) => ({ type: "string", pattern: `^[0-9]{${2 * min - 1},${2 * max}}$` }),
};
