import iconv from "iconv-lite";
import { fromOctets, wideEncodingOf } from "../input/encoding.ts";
import type { Input } from "./capture/input.ts";

/** In characters. The JSON of the largest message is far shorter. */
export const MAX_LINE = 1_000_000;
const MAX_OCTETS_EACH = 3;

/**
 * The lines of an input in UTF-8, UTF-16 or UTF-32. `hasUnread` tells of a line in another encoding. A line far over
 * MAX_LINE is cut, but stays over it.
 */
export async function* readLines(input: Input): AsyncGenerator<string> {
  const wide = wideEncodingOf(await input.peek(4));
  const decoder = iconv.getDecoder(wide ?? "latin1");
  const whole = (line: string): string => (wide ? line : fromOctets(line));
  let line = "";
  let held = "";
  for await (const chunk of input) {
    const text = held + decoder.write(chunk);
    // A carriage return at the very end may be half of a line break.
    held = text.endsWith("\r") ? "\r" : "";
    const [more, ...others] = text.slice(0, text.length - held.length).split(/\r\n|\n|\r/);
    if (line.length <= MAX_LINE * MAX_OCTETS_EACH) line += more;
    for (const next of others) {
      yield whole(line);
      line = next;
    }
  }
  if (line || held) yield whole(line);
}
