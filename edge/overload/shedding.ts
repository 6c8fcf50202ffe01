// The answers to a Begin that is shed. They cost no read, no write and no handler, and so leave no record.
import { passesFree } from "../../layers/charging/free-numbers.ts";
import { machineServing } from "../../layers/platform/machines.ts";
import { capContext } from "../../layers/ss7/cap/contexts.ts";
import { writeDigits } from "../../layers/ss7/numbers/bcd.ts";
import type { Route } from "../../layers/ss7/sccp/route.ts";
import type { TcapMessage } from "../../layers/ss7/tcap/message.ts";
import { acceptBegin } from "../../layers/ss7/tcap/receive.ts";
import { invoke, proceed, providerAbort, type Transaction } from "../../layers/ss7/tcap/transaction.ts";
import type { OverloadConfig } from "../config/signalling.ts";

export interface SheddingOptions {
  handling: OverloadConfig["handling"];
  /** Our gsmSCF's title. */
  gsmScf: string;
  /** How many edges share the traffic. */
  edges: number;
  emergencyNumbers(serviceKey: number): string[];
  now(): number;
  count(event: string): void;
}

/** Seconds. A gap is never lifted, but lapses. */
const GAP_DURATION = 5;
/** In each of these, a node is sent one gap for each service. */
const WINDOW = 1_000;
const MAX_GAPS = 1_000;

interface Window {
  admitted: number;
  gapped: Set<string>;
}

export class Shedding {
  readonly #options: SheddingOptions;
  readonly #scfID: string;
  #windowNumber = 0;
  #windows: [current: Window, previous?: Window] = [{ admitted: 0, gapped: new Set() }];

  constructor(options: SheddingOptions) {
    this.#options = options;
    const octets: number[] = [];
    writeDigits({ octet: (value) => octets.push(value) }, options.gsmScf.slice(1).padEnd(4, "f"), 15);
    this.#scfID = Buffer.from(octets).toString("hex");
  }

  noteAdmitted(): void {
    this.#turn()[0].admitted++;
  }

  answer(begin: TcapMessage, route: Route): TcapMessage[] {
    const { handling, count } = this.#options;
    const transaction = acceptBegin("", begin);
    const { fallback } = machineServing(begin.context);
    const request = fallback?.requestIn(begin);
    const abort = providerAbort(begin.otid as string, "resourceLimitation");
    if (!fallback || !request) return [abort];
    const emergencyNumbers = this.#options.emergencyNumbers(request.serviceKey);
    const emergency = passesFree({ emergencyNumbers }, request.dialled, request.number);
    if (emergency) count("overload.emergency");

    const gaps = emergency ? [] : this.#gap(transaction, request.serviceKey, route);
    if (handling === "abort" && !emergency) return [...gaps, abort];
    const policy = { handling: handling === "release" ? handling : "continue", emergencyNumbers } as const;
    const { message, action } = fallback.onOpening(transaction, begin, policy);
    if (action.handling === "continue") count(emergency ? "uncharged.emergency" : "uncharged.overload");
    return [...gaps, message as TcapMessage];
  }

  /**
   * CallGap must leave its dialogue open (TS 29.078 14.1.2.1.2), so it has a Continue of its own. Without an scfID it
   * would also stop other operators' calls with this service key (11.5.1.1).
   */
  #gap(transaction: Transaction, serviceKey: number, { remote, dpc }: Route): TcapMessage[] {
    if (!capContext(transaction.context)?.responder.includes("callGap")) return [];
    const [current, previous] = this.#turn();
    const name = `${remote.globalTitle?.digits ?? dpc} ${serviceKey}`;
    if (current.gapped.has(name) || current.gapped.size >= MAX_GAPS) return [];
    current.gapped.add(name);
    // Together, the gapped nodes let through what was lately admitted.
    const admitted = Math.max(current.admitted, previous?.admitted ?? 0, 1) * this.#options.edges;
    const nodes = Math.max(current.gapped.size, previous?.gapped.size ?? 0);
    const gapInterval = Math.min(WINDOW, Math.ceil((WINDOW * nodes) / admitted));
    transaction.localId = crypto.randomUUID().slice(0, 8);
    invoke(transaction, 0, "callGap", {
      gapCriteria: { compoundGapCriteria: { basicGapCriteria: { gapOnService: { serviceKey } }, scfID: this.#scfID } },
      gapIndicators: { duration: GAP_DURATION, gapInterval },
      controlType: "sCPOverloaded",
    });
    this.#options.count("overload.callGap");
    return [proceed(transaction) as TcapMessage];
  }

  #turn(): [Window, Window?] {
    const number = Math.floor(this.#options.now() / WINDOW);
    if (number !== this.#windowNumber) {
      const previous = number === this.#windowNumber + 1 ? this.#windows[0] : undefined;
      this.#windows = [{ admitted: 0, gapped: new Set() }, previous];
      this.#windowNumber = number;
    }
    return this.#windows;
  }
}
