// The console's way to the API: the typed client, with a key that lasts as long as the tab.
import { useEffect, useState } from "preact/hooks";
import { Caravan, ProblemError } from "../client/index.ts";

const KEY = "caravan-key";

export const clientWith = (key: string | null): Caravan => new Caravan({ url: location.origin, key: key ?? undefined });
export const api = (): Caravan => clientWith(sessionStorage.getItem(KEY));

export function setKey(key: string | undefined): void {
  if (key) sessionStorage.setItem(KEY, key);
  else sessionStorage.removeItem(KEY);
  dispatchEvent(new Event(KEY));
}

/** Draws again at each such event of the window. */
export function useEvent(type: string): void {
  const [, redraw] = useState<Event>();
  useEffect(() => {
    addEventListener(type, redraw);
    return () => removeEventListener(type, redraw);
  }, [type]);
}

export function useSignedIn(): boolean {
  useEvent(KEY);
  return sessionStorage.getItem(KEY) !== null;
}

export const statusOf = (error: unknown): number | undefined =>
  error instanceof ProblemError ? error.status : undefined;

export function reasonOf(error: unknown): string {
  if (error instanceof ProblemError) return error.problem.detail || error.message;
  return error instanceof TypeError ? "Caravan cannot be reached" : (error as Error).message;
}

export interface Loading<T> {
  /** The latest that came. It stays while a refresh fails. */
  value?: T;
  error?: unknown;
  reload(): void;
}

/** Loads again when `inputs` change, and after as many milliseconds as `again` gives, while the tab is seen. */
export function useLoad<T>(
  load: (client: Caravan, before: T | undefined, signal: AbortSignal) => Promise<T>,
  inputs: unknown[],
  again?: (value: T | undefined) => number | undefined,
): Loading<T> {
  const [state, setState] = useState<Omit<Loading<T>, "reload">>({});
  const [round, setRound] = useState(0);
  useEffect(() => {
    const stopping = new AbortController();
    let timer: number | undefined;
    let value = state.value;
    async function run(first = false): Promise<void> {
      let error: unknown;
      if (first || !document.hidden) {
        try {
          value = await load(api(), value, stopping.signal);
        } catch (thrown) {
          error = thrown;
        }
        if (stopping.signal.aborted) return;
        if (statusOf(error) === 401) setKey(undefined);
        setState({ value, error });
      }
      const wait = again?.(value);
      if (wait !== undefined) timer = window.setTimeout(run, wait);
    }
    void run(true);
    return () => {
      stopping.abort();
      clearTimeout(timer);
    };
  }, [...inputs, round]);
  return { ...state, reload: () => setRound((count) => count + 1) };
}

/** `crypto.randomUUID` is missing where the page is not served over TLS or from loopback. */
export const newRequestKey = (): string => `console-${crypto.getRandomValues(new Uint32Array(3)).join("-")}`;
