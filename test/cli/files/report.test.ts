import { expect, onTestFinished, test, vi } from "vitest";
import { ProgressBar } from "../../../cli/files/report.ts";

test("where there is no terminal, progress is a plain line every five seconds", () => {
  vi.useFakeTimers({ toFake: ["performance"] });
  onTestFinished(() => vi.useRealTimers());
  let output = "";
  using bar = new ProgressBar({ isTTY: false, write: (text) => (output += text) });
  for (let second = 0; second < 12; second++) {
    bar.show("Writing ", second / 20);
    vi.advanceTimersByTime(1000);
  }
  bar.clear();
  expect(output).toBe("Writing 25%\nWriting 50%\n");
});
