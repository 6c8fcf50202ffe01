// What an edge says to a gsmSSF in the gsmSCF's name.
import type { Fallback, Handling, Outage, Policy, Reply } from "../../../machine/fallback.ts";
import type { Component, Invoke } from "../../../ss7/tcap/component.ts";
import type { TcapMessage } from "../../../ss7/tcap/message.ts";
import { end, invoke, proceed, type Transaction } from "../../../ss7/tcap/transaction.ts";
import type { Connection } from "../../common/dialogue.ts";
import { CAUSE, invokesOf, isInvoke, LEG_2, phaseOf } from "../../common/operations.ts";
import { answerable, expire, handlingOf, openingWith, replyOf, type ServiceState } from "../../common/scf/fallback.ts";
import { isServed, SERVICE_TIMER } from "../../common/scf/web-service.ts";
import { isRequest } from "./components.ts";
import { ENDINGS } from "./detection-points.ts";
import { itemOf, type ScfCall } from "./dialogue.ts";
import { calledAtNode, callFacts } from "./facts.ts";
import { controls, isInteracting } from "./mirror.ts";
import { ANNOUNCEMENT_TIMER } from "./prepaid/announcement.ts";
import { applyCharging } from "./prepaid/instructions.ts";

/** Only a call that is more than a prepaid one in an ordinary period has this. */
interface CallState extends ServiceState {
  requests: number;
  interacting?: boolean;
  /** Its service grants it call periods. */
  period?: boolean;
  /** Its credit ends with this period. */
  last?: boolean;
}
type CallOutage = Outage<ScfCall, CallState>;
type CallReply = Reply<TcapMessage>;

export const fallback: Fallback<ScfCall, TcapMessage, CallState> = {
  ...openingWith(
    "initialDP",
    (argument) => {
      const facts = callFacts(argument);
      return { serviceKey: facts.serviceKey, dialled: facts.called?.digits, number: calledAtNode(facts) };
    },
    (transaction, handling) => giveUp(transaction, handling, { requests: 1 }),
  ),

  stateOf(dialogue) {
    const { mirror, link, prepaid } = dialogue;
    const running = prepaid?.running;
    const last = running && itemOf(dialogue).last;
    if (!mirror || (running && !last && !isServed(dialogue))) return undefined;
    return {
      handling: prepaid?.announcing ? undefined : link?.fallback,
      prepaid: running ? "running" : (prepaid ?? link?.charging) && mirror.at === "setUp" ? "due" : undefined,
      requests: mirror.requests,
      interacting: isInteracting(mirror),
      period: !running && mirror.period !== undefined && controls(mirror),
      last,
    };
  },

  onMessage(outage, connection: Connection, message) {
    const { view, state, policy, at } = outage;
    const [call = connection] = view.connections;
    // Whatever the far end of a temporary connection says, only the service could answer it.
    if (state && connection !== call && connection.state !== "idle" && call.state !== "idle") {
      return { ...fallBack(call, state, policy), via: call };
    }
    const components = answerable(connection, message);
    if (state && state.prepaid !== "running") return answerUnmetered(connection, components, state, policy);
    // All that a phase 1 call says before its end is that it is answered, and that would have started this timer.
    if (phaseOf(connection) === 1) view.timers.period ??= at;
    return answerRunning(connection, invokesOf(components), outage);
  },

  onOverdue(outage, call: Connection) {
    const { view, state, policy, at } = outage;
    if (state && expire(outage, SERVICE_TIMER, ANNOUNCEMENT_TIMER)) return fallBack(call, state, policy);
    // A phase 1 call has only our timer to end it, so its emergency time runs from there.
    return at >= (view.timers.period ?? Infinity) + policy.emergencySeconds * 1000 ? release(call) : undefined;
  },
};

/** A message about a call that prepaid does not meter. If it leaves the gsmSSF waiting, the fallback ends our part. */
function answerUnmetered(call: Transaction, components: Component[], state: CallState, policy: Policy): CallReply {
  const invokes = invokesOf(components);
  const requests = invokes.filter(isRequest).length;
  const report = invokes.findLast((each) => isInvoke(each, "applyChargingReport"))?.argument.timeDurationChargingResult;
  const lapsed = state.period && report && report.legActive !== false;
  // The operations of ours whose outcomes it brings.
  const answered = components.flatMap(({ type, invokeId }) =>
    type === "invoke" ? [] : call.invocations.filter((each) => each.invokeId === invokeId),
  );
  const outcome = (...names: string[]): boolean => answered.some(({ operation }) => names.includes(operation));
  const unconnected = outcome("connectToResource", "establishTemporaryConnection");
  const played =
    outcome("playAnnouncement", "promptAndCollectUserInformation") ||
    invokes.some((each) => isInvoke(each, "specializedResourceReport"));
  if (!requests && !lapsed && !(state.interacting && (played || unconnected))) return replyOf(call);
  const interacting = state.interacting && !requests && !unconnected;
  return fallBack(call, { ...state, requests: state.requests + requests, interacting }, policy);
}

function answerRunning(call: Transaction, invokes: Invoke[], { state, grant }: CallOutage): CallReply {
  const events = invokes.filter((each) => isInvoke(each, "eventReportBCSM")).map(({ argument }) => argument);
  const report = invokes.findLast((each) => isInvoke(each, "applyChargingReport"))?.argument.timeDurationChargingResult;
  const over = events.some(({ eventTypeBCSM }) => eventTypeBCSM in ENDINGS);
  const suspended = invokes.some(isRequest);
  if (suspended && !over && state?.handling === "release") return release(call);
  if (suspended) invoke(call, 0, "continue");
  if (over && suspended) return replyOf(call, end(call));

  const running = report && report.legActive !== false && report.callLegReleasedAtTcpExpiry === undefined && !over;
  if (running && state?.last) return release(call);
  const time = running ? grant("time", report.timeInformation) : undefined;
  const granted = time && time.amount * 1000;
  if (granted === 0) return release(call);
  if (report && granted) {
    const terminating = report.partyToCharge.receivingSideID === LEG_2;
    const period = { length: granted, warns: time.last, releases: time.last };
    invoke(call, 0, "applyCharging", applyCharging(phaseOf(call), terminating, period));
  }
  return replyOf(call, call.pending.length ? proceed(call) : undefined, { granted });
}

const fallBack = (call: Transaction, state: CallState, policy: Policy): CallReply =>
  giveUp(call, handlingOf(state, policy), state);

/** Releases the call, or lets it go on without its service. */
function giveUp(call: Transaction, handling: Handling, state: CallState): CallReply {
  if (state.interacting) invoke(call, 0, "disconnectForwardConnection");
  if (handling === "release") return release(call);
  if (state.period) invoke(call, 0, "cancel", { allRequests: null });
  for (let left = state.requests; left > 0; left--) invoke(call, 0, "continue");
  return replyOf(call, state.prepaid === "running" ? proceed(call) : end(call), { handling });
}

function release(call: Transaction): CallReply {
  invoke(call, 0, "releaseCall", CAUSE.temporaryFailure);
  return replyOf(call, end(call), { handling: "release" });
}
