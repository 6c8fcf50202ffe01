// A network node that plays scripts, any number at once, over one signalling link.
import { Network, type NetworkOptions } from "../../edge/links/network.ts";
import { keyOfTransaction } from "../../layers/camel/common/dialogue.ts";
import { destinationOf, FROM_SCF } from "../../layers/camel/gprs/references.ts";
import { keyOfDialogue } from "../../layers/machine/dialogue.ts";
import { mintDialogueId } from "../../layers/platform/dialogues/ids.ts";
import { type Dialogue, machineOf } from "../../layers/platform/machines.ts";
import type { Route } from "../../layers/ss7/sccp/route.ts";
import type { TcapMessage } from "../../layers/ss7/tcap/message.ts";
import { decodeTcap, encodeTcap, envelopeOf, TransactionError } from "../../layers/ss7/tcap/message.ts";
import { providerAbort } from "../../layers/ss7/tcap/transaction.ts";
import { Run, type RunOptions, type Script } from "./run.ts";

export type Signalling = Pick<Network, "connect" | "send" | "close">;

export class Simulator {
  readonly #network: Signalling;
  readonly #runs = new Map<string, Run>();

  constructor(
    subsystems: number[],
    createNetwork: (options: NetworkOptions) => Signalling = (options) => new Network(options),
  ) {
    this.#network = createNetwork({
      subsystems,
      onMessage: (data, route) => this.#onMessage(data, route),
      onReturn: (data, _route, cause) => this.#onReturn(data, cause),
      count: () => {},
    });
  }

  connect(peer: Parameters<Signalling["connect"]>[0]): Promise<void> {
    return this.#network.connect(peer);
  }

  /** Resolves to the dialogue as it ended. */
  async play(script: Script, options: RunOptions = {}): Promise<Dialogue> {
    let id: string;
    do id = mintDialogueId(Date.now());
    while (this.#runs.has(keyOfDialogue(id)));
    const run = new Run(id, script, (data, route) => this.#network.send(data, route), options);
    this.#runs.set(keyOfDialogue(id), run);
    try {
      return await run.play();
    } finally {
      this.#runs.delete(keyOfDialogue(id));
    }
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.#network.close();
  }

  #onMessage(data: Buffer, route: Route): void {
    const { message: type, otid, dtid: localId = "" } = envelopeOf(data);
    if (type === "begin" && this.#onGprsBegin(data, route)) return;
    const run = this.#runs.get(keyOfTransaction(localId));
    const connection = run?.dialogue.connections.find((each) => each.localId === localId && each.state !== "idle");
    if (!run || !connection) {
      // Q.774 table 7
      if (otid) this.#network.send(encodeTcap(providerAbort(otid, "unrecognizedTransactionID")), route);
      return;
    }
    try {
      run.deliver({ type: "message", message: decodeTcap(data, connection.context), route }, data.toString("hex"));
    } catch (error) {
      if (!(error instanceof TransactionError)) throw error;
      if (otid) this.#network.send(encodeTcap(providerAbort(otid, error.pAbortCause)), route);
      run.deliver({ type: "damaged", localId, reason: error.message });
    }
  }

  /** A gsmSCF may open a TCAP dialogue of its own in a GPRS dialogue. Returns false if this is none such. */
  #onGprsBegin(data: Buffer, route: Route): boolean {
    let begin: TcapMessage;
    try {
      begin = decodeTcap(data);
    } catch (error) {
      if (error instanceof TransactionError) return false;
      throw error;
    }
    const to = begin.context === FROM_SCF ? destinationOf(begin) : undefined;
    if (!to) return false;
    const run = this.#runs.get(to.key ?? "");
    if (run && machineOf(run.dialogue).isAddressee?.(run.dialogue, begin))
      run.deliver({ type: "message", message: begin, route }, data.toString("hex"));
    else this.#network.send(encodeTcap(to.refusal), route);
    return true;
  }

  #onReturn(data: Buffer, cause: string): void {
    const { otid: localId = "" } = envelopeOf(data);
    this.#runs.get(keyOfTransaction(localId))?.deliver({ type: "undeliverable", localId, cause });
  }
}
