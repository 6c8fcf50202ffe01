// The commands' way to a running Caravan: the typed client, with time limits and with failures as sentences.
import { setTimeout as delay } from "node:timers/promises";
import { type Answer, Caravan, type Endpoint, ProblemError, type Request } from "../client/index.ts";

const DEFAULT_URL = "http://127.0.0.1:8080";

export interface Patience {
  /** In milliseconds, for each attempt. */
  timeout: number;
  /** Before each further attempt. Only for a request that may safely be repeated. */
  pauses: number[];
}

const ONE_TRY: Patience = { timeout: 5000, pauses: [] };
/** For long work, which should outlive a throttled or restarted platform. */
const PATIENT: Patience = { timeout: 60_000, pauses: [500, 1000, 2000, 4000, 8000] };

export class Api {
  readonly url: string;
  readonly #client: Caravan;
  readonly #patience: Patience;
  /** Until the first answer, no connection means a wrong address, and is told at once. */
  #answered = false;

  constructor(url: string, key: string, patience: Patience = ONE_TRY) {
    this.url = url.replace(/\/+$/, "");
    this.#client = new Caravan({ url: this.url, key });
    this.#patience = patience;
  }

  /** By CARAVAN_URL and CARAVAN_API_KEY. Without a key there is none. */
  static fromEnvironment(patience?: Patience): Api | undefined {
    const { CARAVAN_URL: url, CARAVAN_API_KEY: key } = process.env;
    if (!key) return undefined;
    if (url && (!/^https?:\/\//i.test(url) || /\/v1\/*$/.test(url))) {
      throw new Error(`CARAVAN_URL is ${url}. It must begin with http:// or https://, and have no /v1 at its end`);
    }
    return new Api(url || DEFAULT_URL, key, patience);
  }

  /** For a command that can do nothing without it. */
  static required(patience: Patience = PATIENT): Api {
    const api = Api.fromEnvironment(patience);
    if (api) return api;
    throw new Error(`Set CARAVAN_API_KEY to a key of the running Caravan, and CARAVAN_URL unless it is ${DEFAULT_URL}`);
  }

  async request<E extends Endpoint>(endpoint: E, request: Request<E>): Promise<Answer<E>> {
    const { timeout, pauses } = this.#patience;
    for (let attempt = 0; ; attempt++) {
      try {
        const signal = AbortSignal.timeout(timeout);
        const answer = await this.#client.request<Endpoint>(endpoint, { ...request, signal });
        this.#answered = true;
        return answer as Answer<E>;
      } catch (error) {
        const passing = error instanceof ProblemError ? error.status === 429 || error.status >= 500 : this.#answered;
        if (!passing || attempt === pauses.length) throw new Error(this.#explain(error as Error), { cause: error });
        await delay(pauses[attempt]);
      }
    }
  }

  #explain(error: Error): string {
    if (error instanceof ProblemError) {
      return `The API at ${this.url} answered ${error.status}: ${error.problem.detail || error.problem.title}`;
    }
    if (error instanceof SyntaxError) return `The API at ${this.url} answered with no JSON`;
    const cause = (error.cause ?? error) as NodeJS.ErrnoException;
    return `Cannot reach the API at ${this.url}: ${cause.message || cause.code}`;
  }
}

/** A list's pages. Each is a request of its own, with its own time limit and attempts. */
export async function* pagesOf<Item>(
  read: (cursor?: string) => Promise<{ items: Item[]; next: string | null }>,
): AsyncGenerator<Item[]> {
  let cursor: string | undefined;
  do {
    const { items, next } = await read(cursor);
    yield items;
    cursor = next ?? undefined;
  } while (cursor);
}
