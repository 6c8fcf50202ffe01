import { expect, test } from "vitest";
import { IMSI } from "../support/cap.ts";
import { scratchFolder } from "../support/folders.ts";
import { ACK, DATA, disconnect, FROM_SSF, GprsPeer, initialDPGPRS, MB, summary, volume } from "../support/gprs.ts";
import { connectMsc, provision, startCaravan } from "../support/process.ts";

test("a data session outlives a SIGKILL between two TCAP dialogues, and is billed exactly", async () => {
  const data = ["--data", scratchFolder()];
  const sgsn = new GprsPeer(FROM_SSF, 1);
  async function say(link, ...parts) {
    link.send(sgsn.begin(parts));
    const answer = await link.next();
    sgsn.hear(answer);
    link.send(sgsn.next("end"));
    return summary(answer);
  }
  const first = await startCaravan(data);
  await provision(first.rest, { tariff: DATA });
  const link = await connectMsc(first.m3uaPort, FROM_SSF);
  await say(link, initialDPGPRS(ACK));
  await say(link, volume(5 * MB));
  await first.kill("SIGKILL");

  const { rest, m3uaPort } = await startCaravan(data);
  const balance = () => rest("GET", `/v1/subscribers/${IMSI}/balance`);
  expect(await balance()).toMatchObject({ available: "9.00", reserved: "0.50" });
  const again = await connectMsc(m3uaPort, FROM_SSF);
  expect(await say(again, volume(10 * MB))).toBe("continue: result applyChargingGPRS");
  expect(await say(again, ...disconnect(12_340_000))).toBe("continue: result result continueGPRS");
  expect(await balance()).toMatchObject({ available: "8.766", reserved: "0.00" });
  expect((await rest("GET", "/v1/records")).items).toMatchObject([{ octets: 12_340_000, charge: "1.234" }]);
});
