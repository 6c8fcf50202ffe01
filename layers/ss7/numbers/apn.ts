// An access point name: labels, each after its length (TS 23.003 9.1), shown with dots between them.
import type { View } from "../ber/index.ts";
import { expected } from "../errors.ts";

/** Any printable character but the dot: networks use more than the letters, digits and hyphen that are allowed. */
const CHARACTER = "[!-\\-/-~]";
const LABEL = new RegExp(`^${CHARACTER}{1,63}$`);

export const accessPointName: View<string> = {
  read(bytes, start, end) {
    const labels: string[] = [];
    for (let at = start; at < end; ) {
      const next = at + 1 + (bytes[at] as number);
      const label = bytes.toString("latin1", at + 1, next);
      if (next > end || !LABEL.test(label)) return undefined;
      labels.push(label);
      at = next;
    }
    return labels.join(".") || undefined;
  },
  write(writer, value) {
    const labels = typeof value === "string" ? value.split(".") : [""];
    for (const label of labels) {
      if (!LABEL.test(label)) throw expected("a name such as internet.example", value);
      writer.octet(label.length);
      for (const character of label) writer.octet(character.charCodeAt(0));
    }
  },
  jsonSchema: (_min, max) => ({
    type: "string",
    pattern: `^${CHARACTER}{1,63}(\\.${CHARACTER}{1,63})*$`,
    maxLength: max - 1,
  }),
};
