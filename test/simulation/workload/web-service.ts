// An integrator's service. It sends each use where the workload says, and leaves the charging to prepaid.
import { WEB_SERVICE_HTTP } from "../faults.ts";

export const SERVICE_URL = "http://service.invalid";

export const SERVICE_SECRET = `whsec_${Buffer.alloc(32, 7).toString("base64")}`;

const op = (operation, argument) => ({ operation, argument });
const FAILURES = { mo: ["oCalledPartyBusy", "oNoAnswer"], mt: ["tBusy", "tNoAnswer"] };

function decide({ kind, role, service: { to, numbers } }, { dialogue, sequence }) {
  if (kind !== "call") {
    const connect =
      kind === "sms"
        ? op("connectSMS", { destinationSubscriberNumber: to })
        : op("connectGPRS", { accessPointName: to });
    return sequence === 1 ? { operations: [connect], end: true } : {};
  }
  if (dialogue.state !== "Waiting_For_Instructions") return {};
  const [number, next] = numbers.slice(sequence === 1 ? 0 : -1);
  const connect = op("connect", { destinationRoutingAddress: [number] });
  if (!next) return { operations: [connect], end: true };
  const bcsmEvents = FAILURES[role].map((eventTypeBCSM) => ({ eventTypeBCSM, monitorMode: "interrupted" }));
  return { operations: [op("requestReportBCSMEvent", { bcsmEvents }), connect] };
}

/** A `fetch`. `useOf` gives the use that a dialogue's id belongs to. */
export const webService = (world, useOf) => (body) =>
  world.request(
    WEB_SERVICE_HTTP,
    () => world.outside,
    async () => {
      const post = JSON.parse(body);
      const answer = JSON.stringify(post.ended ? {} : decide(useOf(post.dialogue.id), post));
      world.trace?.(`the web service answers post ${post.sequence} of ${post.dialogue.id}: ${answer}`);
      return { ok: true, status: 200, body: [Buffer.from(answer)] };
    },
  );
