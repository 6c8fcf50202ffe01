// The host operator of caravan.example.yaml: STPs to which the edges connect, and a switch behind them.
import { Network } from "../../../edge/links/network.ts";
import { addressOf } from "../../../layers/ss7/sccp/address.ts";
import { pointCodeOf } from "../../../layers/ss7/sccp/variant.ts";
import { decodeTcap, encodeTcap, envelopeOf } from "../../../layers/ss7/tcap/message.ts";
import { CONTEXTS, initialDP, MscDialogue } from "../../support/cap.ts";

export const SWITCH = "+999010001";
const ROUTE = {
  local: addressOf(SWITCH, 146),
  remote: addressOf("+999000001", 146),
  opc: pointCodeOf("2-210-1", "itu"),
  dpc: pointCodeOf("2-100-1", "itu"),
  networkIndicator: 2,
  routingContext: 100,
  sls: 0,
};
const LONGEST_WAIT = 30_000;

export class Operator {
  /** By edge, so that a test chooses where a message arrives and sees where one leaves. */
  stps = {};
  #calls = new Map();
  #simulator;

  async start(parts) {
    const listen = async (onMessage) => {
      const network = new Network({ subsystems: [146], onMessage, onReturn() {}, count() {} });
      parts.defer(() => network.close());
      return { network, port: await network.listen({ host: "127.0.0.1", port: 0 }) };
    };
    for (const edge of ["a", "b"]) this.stps[edge] = await listen((data) => this.#fromEdge(edge, data));
    const { network, port } = await listen((data, route) => {
      this.#simulator = (answer) => network.send(answer, route);
      this.send("a", data);
    });
    /** Where `caravan simulate` plays the switch, through edge a. */
    this.simulatorPort = port;
  }

  linksUp = (edge) => this.stps[edge].network.status().filter(({ up }) => up).length;

  send(edge, data) {
    if (!this.stps[edge].network.send(data, ROUTE)) throw new Error(`No link to edge ${edge} is up`);
  }

  /** A call in phase 2. `begin` and `ask` resolve to the next message, whose `edge` is the one that sent it. */
  call(iMSI) {
    const otid = (this.#calls.size + 1).toString(16).padStart(4, "0");
    const dialogue = new MscDialogue(otid, CONTEXTS[2]);
    let arrived = () => {};
    const call = {
      /** What has come and was not yet taken. */
      inbox: [],
      hear(message) {
        dialogue.dtid ??= message.otid;
        call.transactionId = dialogue.dtid;
        call.inbox.push(message);
        arrived();
      },
      async next() {
        if (!call.inbox.length) {
          await new Promise((resolve, reject) => {
            arrived = resolve;
            setTimeout(reject, LONGEST_WAIT, new Error("No message came")).unref();
          });
        }
        return call.inbox.shift();
      },
      tell: (edge, ...parts) => this.send(edge, encodeTcap(dialogue.message("continue", parts))),
      ask(edge, ...parts) {
        call.tell(edge, ...parts);
        return call.next();
      },
      begin: (edge, fields) => {
        this.send(edge, encodeTcap(dialogue.message("begin", [initialDP({ iMSI, mscAddress: SWITCH, ...fields })])));
        return call.next();
      },
    };
    this.#calls.set(otid, call);
    return call;
  }

  #fromEdge(edge, data) {
    const call = this.#calls.get(envelopeOf(data).dtid);
    if (call) call.hear({ ...decodeTcap(data, CONTEXTS[2]), edge });
    else this.#simulator?.(data);
  }
}
