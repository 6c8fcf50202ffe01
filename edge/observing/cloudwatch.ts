// The edge's figures as embedded metrics in its log, for the stack's dashboard and alarms.
import { Metrics } from "@aws-lambda-powertools/metrics";

/** The counters that each metric adds up. */
const SUMS: Record<string, string[]> = {
  Fallbacks: ["fallback.newCall", "fallback.runningCall"],
  TssfExpiries: ["timer.Tssf"],
  DialoguesShed: ["inFlight", "eventLoop", "settlement", "dialogues"].map((cause) => `overload.shed.${cause}`),
  SpoolRefusals: ["spool.refused"],
};

/** Returns a function that prints the gauges, and what was counted since it last did. */
export function metricsPrinter(
  edge: string,
  totals: Record<string, number>,
  gauges: () => Record<string, number>,
): () => void {
  const metrics = new Metrics({ defaultDimensions: { edge } });
  const printed: Record<string, number> = {};
  return () => {
    for (const [name, value] of Object.entries(gauges())) metrics.addMetric(name, "Count", value);
    for (const [name, counters] of Object.entries(SUMS)) {
      const total = counters.reduce((sum, counter) => sum + (totals[counter] ?? 0), 0);
      metrics.addMetric(name, "Count", total - (printed[name] ?? 0));
      printed[name] = total;
    }
    metrics.publishStoredMetrics();
  };
}
