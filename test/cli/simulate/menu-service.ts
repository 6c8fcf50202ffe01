// A gsmSCF that asks for digits, through its own resource or an assisting switch, and connects the call by them.
import { onTestFinished } from "vitest";
import { Network } from "../../../edge/links/network.ts";
import { decodeTcap, encodeTcap, envelopeOf } from "../../../layers/ss7/tcap/message.ts";
import { acceptBegin } from "../../../layers/ss7/tcap/receive.ts";
import { end, invoke, proceed } from "../../../layers/ss7/tcap/transaction.ts";
import { connect, play, prompt, TO_ASSISTANT, TO_RESOURCE } from "../../layers/camel/call/ssf/rig.ts";

/** Service key 2 is assisted. Resolves to the port. */
export function startMenuService() {
  const dialogues = new Map();
  let call = "";
  function send(id, parts, close = proceed) {
    const { transaction, route } = dialogues.get(id);
    for (const [operation, argument] of parts) invoke(transaction, 0, operation, argument);
    network.send(encodeTcap(close(transaction)), route);
  }
  function onMessage(data, route) {
    const { dtid: id = String(dialogues.size).padStart(2, "0") } = envelopeOf(data);
    const message = decodeTcap(data, dialogues.get(id)?.transaction.context);
    if (message.message === "begin") dialogues.set(id, { transaction: acceptBegin(id, message), route });
    const [{ operation, argument, result, errorCode } = {}] = message.components;
    if (operation === "initialDP") call = id;
    if (argument?.serviceKey === 2) send(id, [TO_ASSISTANT]);
    else if (message.message === "begin") send(id, [TO_RESOURCE, play(7), prompt(2, 4)]);
    else if (result)
      send(call, [["disconnectForwardConnection"], connect(`+4940${result.digitsResponse.digits}`)], end);
    else if (errorCode) send(call, [["disconnectForwardConnection"], ["releaseCall", 21]], end);
  }
  const network = new Network({ subsystems: [146], onMessage, onReturn() {}, count() {} });
  onTestFinished(() => network.close());
  return network.listen({ host: "127.0.0.1", port: 0 });
}
