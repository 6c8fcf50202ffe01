// An edge's status in Prometheus's text format, version 0.0.4.
import type { EdgeStatus } from "../../layers/platform/observation.ts";

export const METRICS_TYPE = "text/plain; version=0.0.4; charset=utf-8";

/** Seconds. */
const BOUNDS = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5];

export class Histogram {
  /** Of each bound, and of all. */
  readonly counts: number[] = [...BOUNDS, Infinity].map(() => 0);
  sum = 0;

  observe(seconds: number): void {
    this.sum += seconds;
    for (let at = BOUNDS.length; at >= 0 && seconds <= (BOUNDS[at] ?? Infinity); at--) (this.counts[at] as number)++;
  }
}

type Sample = [value: number, labels?: Record<string, string>, suffix?: string];

function family(name: string, type: "counter" | "gauge" | "histogram", help: string, ...samples: Sample[]): string {
  const lines = samples.map(([value, labels = {}, suffix = ""]) => {
    const pairs = Object.entries(labels).map(([label, text]) => `${label}=${JSON.stringify(text)}`);
    return `${name}${suffix}${pairs.length ? `{${pairs}}` : ""} ${value}\n`;
  });
  return `# HELP ${name} ${help}\n# TYPE ${name} ${type}\n${lines.join("")}`;
}

export function prometheusText(status: EdgeStatus, steps: Histogram): string {
  const gauge = (name: string, help: string, ...samples: Sample[]): string => family(name, "gauge", help, ...samples);
  // Trusted links all bear one name, and a series may come only once.
  const peers = [...new Map(status.links.map((link) => [link.peer, link])).values()];
  const { user, system } = process.cpuUsage();
  const { rss, heapUsed } = process.memoryUsage();
  return [
    family(
      "caravan_events_total",
      "counter",
      "How often each event has happened.",
      ...Object.entries(status.counters).map(([event, total]): Sample => [total, { event }]),
    ),
    gauge(
      "caravan_peer_up",
      "A link to the peer carries traffic.",
      ...peers.map(({ peer, up }): Sample => [+up, { peer }]),
    ),
    gauge(
      "caravan_path_up",
      "The peer's address answers.",
      ...peers.flatMap(({ peer, paths }) =>
        Object.entries(paths).map(([address, up]): Sample => [+up, { peer, address }]),
      ),
    ),
    gauge(
      "caravan_route_up",
      "The point code can be reached through the peer.",
      ...peers.flatMap(({ peer, routes }) =>
        Object.entries(routes).map(([code, state]): Sample => [+(state !== "unavailable"), { peer, point_code: code }]),
      ),
    ),
    gauge("caravan_open_dialogues", "The dialogues that this edge owns.", [status.openDialogues]),
    gauge("caravan_inputs_in_flight", "Inputs that are being handled or wait for it.", [status.inFlight]),
    gauge("caravan_inputs_limit", "With this many in flight, new dialogues are shed.", [status.inFlightLimit]),
    gauge("caravan_event_loop_delay_seconds", "How late a timer fires.", [status.eventLoopDelayMs / 1000]),
    gauge("caravan_settlement_lag_seconds", "How long an ended dialogue has had no record.", [
      status.settlementLagMs / 1000,
    ]),
    gauge("caravan_spool_entries", "Messages that wait for the store.", [status.spoolEntries]),
    family(
      "caravan_step_seconds",
      "histogram",
      "From a message's arrival until its step is stored.",
      ...steps.counts.map((count, at): Sample => [count, { le: String(BOUNDS[at] ?? "+Inf") }, "_bucket"]),
      [steps.sum, {}, "_sum"],
      [steps.counts.at(-1) as number, {}, "_count"],
    ),
    family("process_cpu_seconds_total", "counter", "User and system time.", [(user + system) / 1e6]),
    gauge("process_resident_memory_bytes", "Resident memory.", [rss]),
    gauge("process_start_time_seconds", "Since 1970.", [Date.parse(status.startedAt) / 1000]),
    gauge("nodejs_heap_size_used_bytes", "JavaScript's heap, with its garbage.", [heapUsed]),
  ].join("");
}
