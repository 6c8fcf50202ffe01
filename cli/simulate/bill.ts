// What a Caravan gsmSCF made of a simulated dialogue.
import { setTimeout as delay } from "node:timers/promises";
import type { TcapDialogue } from "../../layers/camel/common/dialogue.ts";
import type { Summary } from "../../layers/platform/dialogues/records.ts";
import type { Api } from "../api.ts";
import type { Entry } from "./run.ts";

interface Balance {
  currency: string;
  available: string;
  reserved: string;
}

/** `hint` says why there is no record, and how to see the charge. */
export type Bill = { record: Summary; balance?: Balance; hint?: undefined } | { hint: string };

/** A record is written a moment after its dialogue ends. These are the milliseconds before each look. */
const PAUSES = [0, 20, 50, 100, 250, 500, 1000];

/** `isIts` knows the dialogue's record, where the two share a reference. */
export async function findBill(
  api: Api | undefined,
  dialogue: TcapDialogue,
  exchange: Entry[],
  isIts?: (record: Summary) => boolean,
): Promise<Bill | undefined> {
  // A gsmSCF that never answered has nothing to show.
  if (!exchange.some(({ type }) => type === "received")) return undefined;
  if (!api) return { hint: "To see the charge, set CARAVAN_API_KEY to the key of the Caravan that took the call." };
  const { imsi = "" } = dialogue;
  try {
    for (const pause of PAUSES) {
      await delay(pause);
      const { items } = await api.request("GET /v1/records", { query: { imsi } });
      const record = isIts ? items.find(isIts) : recordOf(dialogue, items);
      if (!record) continue;
      const balance = record.currency
        ? await api.request("GET /v1/subscribers/{imsi}/balance", { params: { imsi } })
        : undefined;
      return { record, balance };
    }
    return { hint: `${api.url} has no record of it. See the gsmSCF's own records, or set CARAVAN_URL.` };
  } catch (error) {
    return { hint: (error as Error).message };
  }
}

/**
 * A Caravan dialogue's id ends in its transaction id. A gsmSCF that answers with an End names none, and grants
 * nothing: then it is the only such record since our start.
 */
function recordOf({ connections, startedAt }: TcapDialogue, records: Summary[]): Summary | undefined {
  const remoteId = connections[0]?.remoteId;
  const matches = records.filter((record) =>
    remoteId ? record.id.endsWith(`-${remoteId}`) : !record.grantedSeconds && Date.parse(record.startedAt) >= startedAt,
  );
  return matches.length === 1 ? matches[0] : undefined;
}
