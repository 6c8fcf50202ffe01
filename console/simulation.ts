// Plays a switch, an SMSC or a gateway over their REST routes, against this node's own gsmSCF. It runs in real time,
// and goes on while other pages are looked at.
import type { Caravan } from "../client/index.ts";
import { reasonOf } from "./api.ts";

export interface Plan {
  kind: "call" | "sms" | "data";
  imsi: string;
  serviceKey: number;
  called: string;
  /** How the call or the transfer goes. */
  fate: "answer" | "busy" | "noAnswer";
  seconds: number;
  fails?: boolean;
  apn: string;
  megabytes: number;
}

export interface Run {
  /** The SSF's dialogue, and the gsmSCF's once that is found. */
  dialogues: string[];
  /** A gateway's session, which is not itself a dialogue. */
  session?: string;
  over?: boolean;
  failure?: string;
  /** Only a call has it. */
  hangUp?(): void;
}

export const SIMULATION_EVENT = "caravan-simulation";
export const runs: Run[] = [];

type Started = Pick<Run, "dialogues" | "session" | "hangUp"> & { rest: Promise<unknown> };

const RINGING = 1;
/** Well within the 30 s of silence after which a simulated call is released. */
const ALIVE_EVERY = 10;
const CONTEXT = 5;
/** Bounds the requests of a session whose service grants very little at a time. */
const MOST_READINGS = 200;

const released = ({ instructions }: { instructions: { type: string }[] }): boolean =>
  instructions.some(({ type }) => type === "release");

async function call(api: Caravan, { imsi, serviceKey, called, fate, seconds }: Plan): Promise<Started> {
  let latest = await api.request("POST /v1/calls", { body: { case: "mo", imsi, called, simulation: { serviceKey } } });
  const params = { id: latest.id };
  const hungUp = new AbortController();
  let after = 0;
  const goesOn = (): boolean => {
    after = latest.instructions.at(-1)?.number ?? after;
    return !latest.done && !released(latest);
  };
  async function report(
    body:
      | { event: Plan["fate"] | "alive" | "played" }
      | { event: "disconnect"; leg: 1 }
      | { event: "digits"; digits: "" },
  ): Promise<void> {
    if (!goesOn()) return;
    latest = await api.request("POST /v1/calls/{id}/events", { params, body });
    await listen();
  }
  /** The caller hears each announcement out, and keys nothing. */
  async function listen(): Promise<void> {
    const type = latest.instructions.at(-1)?.type;
    if (type === "play") await report({ event: "played" });
    if (type === "collect") await report({ event: "digits", digits: "" });
  }
  /** By long poll, which hears of a release at once, and which a browser does not slow down in a hidden tab. */
  async function hold(length: number): Promise<void> {
    const { signal } = hungUp;
    for (const end = Date.now() + length * 1000; goesOn() && !signal.aborted && end - Date.now() > 500; ) {
      const wait = Math.min(ALIVE_EVERY, Math.round((end - Date.now()) / 1000));
      const unlessHungUp = (error: unknown): typeof latest => {
        if (signal.aborted) return latest;
        throw error;
      };
      latest = await api
        .request("GET /v1/calls/{id}/instructions", { params, query: { after, wait }, signal })
        .catch(unlessHungUp);
      if (wait === ALIVE_EVERY && !signal.aborted) await report({ event: "alive" });
    }
  }
  async function rest(): Promise<void> {
    await listen();
    await hold(RINGING);
    if (!hungUp.signal.aborted) await report({ event: fate });
    if (fate === "answer") await hold(seconds);
    await report({ event: "disconnect", leg: 1 });
  }
  return { dialogues: [params.id], hangUp: () => hungUp.abort(), rest: rest() };
}

async function sms(api: Caravan, { imsi, serviceKey, called, fails }: Plan): Promise<Started> {
  const { id, done } = await api.request("POST /v1/sms", {
    body: { case: "mo", imsi, called, simulation: { serviceKey } },
  });
  const body = fails ? ({ event: "failed", cause: "systemFailure" } as const) : ({ event: "submitted" } as const);
  return {
    dialogues: [id],
    rest: done ? Promise.resolve() : api.request("POST /v1/sms/{id}/events", { params: { id }, body }),
  };
}

async function data(api: Caravan, { imsi, serviceKey, apn, megabytes }: Plan): Promise<Started> {
  const session = await api.request("POST /v1/data-sessions", {
    body: { imsi, silenceSeconds: 60, simulation: { serviceKey } },
  });
  if (session.done || released(session)) throw new Error("Data is barred for this subscriber");
  const params = { id: session.id };
  const events = "POST /v1/data-sessions/{id}/events";
  const first = await api.request(events, { params, body: { event: "establishment", context: CONTEXT, apn } });
  async function rest(): Promise<void> {
    let octets = 0;
    if (!released(first)) {
      const given = first.instructions.findLast((each) => each.type === "connect")?.apn ?? apn;
      let latest = await api.request(events, {
        params,
        body: { event: "acknowledgement", context: CONTEXT, apn: given },
      });
      const all = Math.round(megabytes * 1e6);
      for (let readings = 0; !released(latest) && readings < MOST_READINGS; readings++) {
        octets = Math.min(all, latest.quotas.find(({ context }) => context === CONTEXT)?.reportAtOctets ?? all);
        if (octets === all) break;
        latest = await api.request(events, { params, body: { event: "usage", context: CONTEXT, octets } });
      }
    }
    await api.request(events, {
      params,
      body: { event: "detach", usage: octets ? [{ context: CONTEXT, octets }] : undefined },
    });
  }
  return { dialogues: first.dialogues, session: session.id, rest: rest() };
}

/** A dialogue that ended at once is found by its record, which is written a moment later. */
async function poll<T>(find: () => Promise<T | undefined>): Promise<T | undefined> {
  for (let tries = 0; tries < 8; tries++) {
    const found = await find();
    if (found) return found;
    await new Promise((resume) => setTimeout(resume, 400));
  }
  return undefined;
}

/** Resolves to the gsmSCF's dialogue once there is one, or to the SSF's if it asked none. */
export async function simulate(api: Caravan, plan: Plan): Promise<string> {
  const { rest, ...started } = await { call, sms, data }[plan.kind](api, plan);
  const run: Run = started;
  runs.push(run);
  void rest
    .catch((error) => Object.assign(run, { failure: reasonOf(error) }))
    .then(() => {
      run.over = true;
      dispatchEvent(new Event(SIMULATION_EVENT));
    });
  const session = async (): Promise<string | undefined> => {
    const { items } = await api.request("GET /v1/records", { query: { imsi: plan.imsi, limit: 10 } });
    return items.find((record) => record.session === run.session)?.id;
  };
  const id = run.dialogues[0] ?? (await poll(session));
  if (!id) throw new Error("The session opened no dialogue");
  const { messages } = await api.request("GET /v1/dialogues/{id}", { params: { id } });
  const counterpart = async (): Promise<string | undefined> =>
    (await api.request("GET /v1/dialogues/{id}/counterparts", { params: { id } })).counterparts[0]?.id;
  const shown = (messages.length > 0 && (await poll(counterpart))) || id;
  run.dialogues = [id, shown];
  return shown;
}
