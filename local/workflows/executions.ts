// Executions in the store. One item holds an execution with the last page of its history, so an ordinary one has no
// other. Those that run are listed by the time when they next need the runner, which keeps none of them in memory.
import type { HistoryEvent } from "@aws-sdk/client-sfn";
import type { Item, Key, Store } from "../../layers/platform/store/store.ts";
import { nextVersion, pages, retryOnConflict, sortable } from "../../layers/platform/store/store.ts";
import type { Execution, Transition } from "./execution.ts";
import { type Entry, eventsOf, PAGE_LENGTH } from "./history.ts";

export const RUNNING = "executions";
/** How long a history is kept after its execution has ended, unless the runner is told otherwise. */
export const RETENTION = 86_400_000;

const headKey = (name: string): Key => ({ partition: `execution#${name}`, sort: "execution" });
const pageKey = (name: string, number: number): Key => ({ ...headKey(name), sort: `history#${sortable(number)}` });

export const getExecution = (store: Store, name: string): Promise<Item<Execution> | undefined> =>
  store.get(headKey(name));

/** The execution's own item goes last, so a crash leaves no gap in its history. */
export async function putExecution(
  store: Store,
  { execution, filled }: Transition,
  version: number,
  now: number,
  retention: number,
): Promise<void> {
  const { name, fullPages, lookAt } = execution;
  for (const [index, value] of filled.entries()) {
    const key = pageKey(name, fullPages - filled.length + index);
    await retryOnConflict(async () => store.put({ ...key, version: nextVersion(await store.get(key)), value }));
  }
  const expiresAt = lookAt === undefined ? now + retention : undefined;
  if (expiresAt && fullPages) {
    const { partition, sort } = headKey(name);
    for await (const page of pages((range) => store.query(partition, { ...range, after: range.after ?? sort }), 50)) {
      // A moment after the execution, so that nobody finds it with half a history.
      await Promise.all(
        page.map((item) => store.put({ ...item, version: item.version + 1, expiresAt: expiresAt + 1 })),
      );
    }
  }
  const listing = lookAt === undefined ? undefined : { list: RUNNING, position: `${sortable(lookAt)} ${name}` };
  await store.put({ ...headKey(name), version, value: execution, expiresAt, listing });
}

/** Up to `limit` events, after the first `skip`. */
export async function readEvents(
  store: Store,
  execution: Execution,
  skip: number,
  limit: number,
): Promise<HistoryEvent[]> {
  const { name, fullPages, startedAt } = execution;
  const events: HistoryEvent[] = [];
  for (
    let number = Math.floor(skip / PAGE_LENGTH);
    number <= fullPages && number * PAGE_LENGTH < skip + limit;
    number++
  ) {
    const page = number === fullPages ? execution.page : (await store.get<Entry[]>(pageKey(name, number)))?.value;
    events.push(...eventsOf(page ?? [], number, startedAt));
  }
  return events.slice(skip % PAGE_LENGTH).slice(0, limit);
}
