// How the handlers and the edges find each other. Each edge keeps a lease that names its private HTTP port.
import { createHmac, timingSafeEqual } from "node:crypto";
import { logger } from "./logger.ts";
import type { AskEdges } from "./observation.ts";
import type { Item, Store } from "./store/store.ts";

/** Says that an input has moved a dialogue, so that its edge sends what that made and sets its timers anew. */
export type Notice = { key: string; inputId: string };

export interface Edges {
  /** Tells `owner`, or any other edge if that is gone. Resolves to whether one was reached. */
  tell(notice: Notice, owner: string | undefined): Promise<boolean>;
  /** Puts a question to every edge. */
  ask?: AskEdges;
}

export interface Lease {
  url: string;
  until: number;
}

export const LEASES = "edges";
/** Keeps the leases' partition cool. */
const LEASES_HELD = 1_000;
const CALL_TIME = 2_000;
/** How far a call's time may be from the receiver's clock. */
const SKEW = 30_000;

export async function readLeases(store: Store): Promise<Item<Lease>[]> {
  return (await store.query<Lease>(LEASES, { limit: 64 })).items;
}

export function remoteEdges(store: Store, now: () => number, key: () => Promise<string>): Edges {
  let held = { at: -Infinity, leases: [] as Item<Lease>[] };
  return {
    async tell(notice, owner) {
      if (now() - held.at > LEASES_HELD) held = { at: now(), leases: await readLeases(store) };
      const live = held.leases.filter(({ value }) => value.until > held.at);
      // Dialogues that have no owner yet are spread by their keys.
      const first = live.find(({ sort }) => sort === owner) ?? live[Number.parseInt(notice.key, 16) % live.length];
      for (const { sort: edge, value } of new Set(first ? [first, ...live] : [])) {
        try {
          await callEdge(value.url, "/notices", notice, await key(), now());
          return true;
        } catch (error) {
          logger.warn("An edge was not reached", { edge, error });
          // After any other failure it may have heard, and a message sent twice does harm.
          if (!wasRefused(error)) break;
        }
      }
      return false;
    },
    async ask(path, body) {
      const replies = (await readLeases(store)).map(async ({ sort: name, value: { url, until } }) => {
        if (until <= now()) return { name, fault: until ? "its lease has lapsed" : "it has been stopped" };
        try {
          return { name, answer: (await callEdge(url, path, body, await key(), now())) as never };
        } catch (error) {
          return { name, fault: `it holds its lease, but did not answer: ${(error as Error).message}` };
        }
      });
      return Promise.all(replies);
    },
  };
}

/** Whether a call failed before the edge could have heard it. */
export const wasRefused = (error: unknown): boolean =>
  (error as { cause?: { code?: string } }).cause?.code === "ECONNREFUSED";

/** The key itself never crosses the network. Resolves to the answer's JSON. */
export async function callEdge(url: string, path: string, value: unknown, key: string, now: number): Promise<unknown> {
  const body = JSON.stringify(value);
  const authorization = `Caravan ${now} ${signature(key, String(now), path, body)}`;
  const signal = AbortSignal.timeout(CALL_TIME);
  const response = await fetch(url + path, { method: "POST", headers: { authorization }, body, signal });
  const answer = await response.json();
  if (!response.ok) throw new Error(`${url}${path} answered ${response.status}`);
  return answer;
}

export function isSigned(authorization: string, path: string, body: string, key: string, now: number): boolean {
  const [, time = "", given = ""] = /^Caravan (\d+) ([0-9a-f]{64})$/.exec(authorization) ?? [];
  if (!given || Math.abs(now - Number(time)) > SKEW) return false;
  return timingSafeEqual(Buffer.from(given), Buffer.from(signature(key, time, path, body)));
}

function signature(key: string, time: string, path: string, body: string): string {
  return createHmac("sha256", key).update(`${time}\n${path}\n${body}`).digest("hex");
}
