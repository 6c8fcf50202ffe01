// A request that opens a MAP dialogue, and waits for its outcome.
import { z } from "zod";
import { Breach, readOperation } from "../../../layers/camel/common/scf/batch.ts";
import { LONGEST_WAIT } from "../../../layers/camel/common/ssf/feed.ts";
import { contextFor, type MapDialogue } from "../../../layers/camel/map/dialogue.ts";
import { type MapRequest, SSN } from "../../../layers/camel/map/signals.ts";
import { keyOfDialogue } from "../../../layers/machine/dialogue.ts";
import { getDialogue } from "../../../layers/platform/dialogues/stored.ts";
import { type GlobalTitles, originOf, titleOf } from "../../../layers/platform/global-titles.ts";
import type { Platform } from "../../../layers/platform/platform.ts";
import { decode, encode } from "../../../layers/ss7/ber/index.ts";
import { type OperationName, operations } from "../../../layers/ss7/map/operations.ts";
import type { Operation } from "../../../layers/ss7/protocol.ts";
import { addressOf } from "../../../layers/ss7/sccp/address.ts";
import type { Route } from "../../../layers/ss7/sccp/route.ts";
import { invalid, notFound } from "../http/answers.ts";
import { DialogueId } from "../http/fields.ts";
import { type Keyed, onceFor, openDialogue } from "../http/idempotency.ts";

export const Outcome = z.object({
  id: DialogueId,
  done: z.boolean().describe("False if the answer has yet to come. It will be in the dialogue's record"),
  result: z.unknown().optional().describe("The operation's result, by its ASN.1 names"),
  error: z.string().optional().describe("MAP's error, such as unknownSubscriber"),
  failure: z.string().optional().describe("Why no answer came"),
});
export type Outcome = z.output<typeof Outcome>;

/** From one of our roles to a subsystem at a title. */
export function routeTo(
  { globalTitles }: Platform,
  from: keyof GlobalTitles,
  to: keyof typeof SSN,
  title: string,
): Route {
  const origin = originOf(titleOf(globalTitles, from), SSN[from === "msc" ? "vlr" : from]);
  return { ...origin, remote: addressOf(title, SSN[to]) };
}

/** The argument as a peer would read it. A fault is named by its field in the body, which has no `argument`. */
function checked(operation: OperationName, argument: unknown): unknown {
  const context = contextFor(operation);
  try {
    return readOperation({ ...context, responder: context.initiator }, { operation, argument }).argument;
  } catch (error) {
    if (!(error instanceof Breach)) throw error;
    throw invalid(422, [{ field: error.field.replace(/^argument\.?/, "") || "body", detail: error.message }]);
  }
}

/** Our own HLR's result has shorthands, which a result from the wire has not. */
function asDecoded({ request, reply }: MapDialogue): unknown {
  const { result: type }: Operation = operations[request.operation as OperationName];
  return typeof type === "object" && reply?.result ? decode(type, encode(type, reply.result, 3, true), 3) : undefined;
}

export async function exchange(platform: Platform, request: Omit<MapRequest, "type">, asked?: Keyed): Promise<Outcome> {
  const input: MapRequest = { type: "mapRequest", ...request, argument: checked(request.operation, request.argument) };
  const id = await openDialogue(platform, input, asked && onceFor([request.operation, request.imsi], asked));
  const read = async (): Promise<MapDialogue> => {
    const dialogue = (await getDialogue(platform, id))?.value.dialogue;
    if (dialogue?.role !== "MAP") throw notFound(`dialogue ${id} that is open or was lately`);
    return dialogue;
  };
  const isDone = ({ reply, endedAt }: MapDialogue): boolean => reply !== undefined || endedAt !== undefined;
  const dialogue = await platform.waiters.until(keyOfDialogue(id), LONGEST_WAIT, read, isDone);
  const { reply, detail } = dialogue;
  return {
    id,
    done: isDone(dialogue),
    result: asDecoded(dialogue),
    error: reply?.error,
    failure: reply ? undefined : detail,
  };
}
