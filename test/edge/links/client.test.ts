import { once } from "node:events";
import { expect, onTestFinished, test, vi } from "vitest";
import { connectToGateway, gateway, host, network, ROUTE } from "./support.ts";

async function connecting() {
  const { subject } = network();
  const { port, accept } = await gateway();
  const outcome = subject.connect({ host, port, routingContext: 7 }).then(
    () => "active",
    (error) => error.message.replace(`${host}:${port}`, "PEER"),
  );
  const stp = await accept();
  expect(await stp.next()).toEqual({ type: "ASPUP" });
  return { subject, stp, outcome };
}

test("carries on past ERR 0x06 before the ack, and carries traffic only once active", async () => {
  const { subject, stp, outcome } = await connecting();
  stp.send({ type: "ERR", errorCode: 6 }, { type: "ASPUP_ACK" }, { type: "NTFY", status: "asInactive" });
  expect(await stp.next()).toEqual({ type: "ASPAC", routingContext: [7] });
  expect(subject.send(Buffer.of(1), ROUTE)).toBe(false);
  stp.send({ type: "ASPAC_ACK", routingContext: [7] });
  expect(await outcome).toBe("active");
  expect(subject.send(Buffer.of(1), ROUTE)).toBe(true);
  expect(await stp.next()).toMatchObject({ type: "DATA", routingContext: [7] });
});

test.each([
  [
    "the peer answered ERR invalidRoutingContext",
    ({ stp }) => stp.send({ type: "ASPUP_ACK" }, { type: "ERR", errorCode: 0x19 }),
  ],
  ["the peer closed the connection", ({ stp }) => stp.socket.end()],
  ["the peer does not speak M3UA", ({ stp }) => stp.send(Buffer.from("HTTP/1.1 400 Bad Request\r\n"))],
  ["the network was closed", ({ subject }) => subject.close()],
])("fails when %s", async (reason, act) => {
  const attempt = await connecting();
  act(attempt);
  expect(await attempt.outcome).toBe(`Cannot bring up M3UA to PEER: ${reason}`);
  await attempt.stp.closed;
});

test("repeats its request after T(ack), and gives up after ten seconds", async () => {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  onTestFinished(() => void vi.useRealTimers());
  const { stp, outcome } = await connecting();
  vi.advanceTimersByTime(2000);
  expect(await stp.next()).toEqual({ type: "ASPUP" });
  vi.advanceTimersByTime(8000);
  expect(await outcome).toBe("Cannot bring up M3UA to PEER: no answer within 10 s");
});

test("fails when nothing listens", async () => {
  const { server, port } = await gateway();
  await once(server.close(), "close");
  await expect(network().subject.connect({ host, port })).rejects.toThrow(/^Cannot bring up M3UA to .*ECONNREFUSED/);
});

test("on closing, what was sent leaves and ASPDN follows it", async () => {
  const { subject } = network();
  const stp = await connectToGateway(subject);
  subject.send(Buffer.of(1), ROUTE);
  await subject.close();
  expect([(await stp.next()).type, (await stp.next()).type]).toEqual(["DATA", "ASPDN"]);
  expect(subject.send(Buffer.of(1), ROUTE)).toBe(false);
});
