// What an edge says in the gsmSCF's name when the gsmSCF cannot be reached. It has only its copy of the TCAP state
// and a brief. What it said is handed to the gsmSCF later, as a `fallback` input.
import { passesFree } from "../../../charging/free-numbers.ts";
import { digitsOf } from "../../../ss7/numbers/index.ts";
import type { TcapMessage } from "../../../ss7/tcap/message.ts";
import * as tcap from "../../../ss7/tcap/transaction.ts";
import { CAUSE, isInvoke, LEG_2, phaseOf } from "../../common/operations.ts";
import { isServed } from "../../common/scf/web-service.ts";
import type { Deed } from "../../common/signals.ts";
import type { Handling } from "../../subscription/profile.ts";
import { isRequest } from "./components.ts";
import type { ScfCall } from "./dialogue.ts";
import { controls, isInteracting } from "./mirror.ts";
import { applyCharging, ENDINGS } from "./prepaid/instructions.ts";

export interface Policy {
  handling: "continue" | "release";
  emergencyNumbers: string[];
}

/** What an edge must know of a call that is more than a running prepaid one. */
export interface Brief {
  /** Its service's fallback. */
  handling?: Handling;
  /** Prepaid meters it; or is to, but has not begun. */
  prepaid?: "running" | "due";
  requests: number;
  interacting?: boolean;
  /** Its service grants it call periods. */
  period?: boolean;
  /** It is no call, but a short message of this case. */
  sms?: "mo" | "mt";
}

export function briefOf(dialogue: ScfCall): Brief | undefined {
  const { mirror, link, prepaid } = dialogue;
  const running = prepaid && prepaid.granted > 0;
  if (!mirror || (running && !isServed(dialogue))) return undefined;
  return {
    handling: prepaid?.announcing ? undefined : link?.fallback,
    prepaid: running ? "running" : (prepaid ?? link?.charging) && mirror.at === "setUp" ? "due" : undefined,
    requests: mirror.requests,
    interacting: isInteracting(mirror),
    period: !running && mirror.period !== undefined && controls(mirror),
  };
}

export interface Reply {
  message?: TcapMessage;
  deed: Deed;
}

/** Short, so that ordinary grants take over soon after the gsmSCF is back. */
const EMERGENCY_PERIOD = 60_000;

export function answerBegin(transaction: tcap.Transaction, { components }: TcapMessage, policy: Policy): Reply {
  const initialDP = components.filter((each) => each.type === "invoke").find((each) => isInvoke(each, "initialDP"));
  if (!initialDP) return { message: tcap.abort(transaction, "abnormal-processing"), deed: deedOf(transaction) };
  const { calledPartyBCDNumber, calledPartyNumber } = initialDP.argument;
  const dialled = digitsOf(calledPartyBCDNumber ?? calledPartyNumber)?.digits;
  const emergency = passesFree({ emergencyNumbers: policy.emergencyNumbers }, dialled, undefined);
  if (!emergency && policy.handling === "release") return releaseAlone(transaction);
  tcap.invoke(transaction, 0, "continue");
  return { message: tcap.end(transaction), deed: deedOf(transaction, { handling: "continue" }) };
}

/** A message about a call that prepaid does not meter. If it leaves the gsmSSF waiting, the fallback ends our part. */
export function answerUnmetered(
  transaction: tcap.Transaction,
  received: TcapMessage,
  brief: Brief,
  policy: Policy,
): Reply {
  if (received.message !== "continue") tcap.close(transaction);
  if (transaction.state === "idle") return { deed: deedOf(transaction) };
  const invokes = received.components.filter((each) => each.type === "invoke");
  const requests = invokes.filter(isRequest).length;
  const report = invokes.findLast((each) => isInvoke(each, "applyChargingReport"))?.argument.timeDurationChargingResult;
  const lapsed = brief.period && report && report.legActive !== false;
  // The operations of ours whose outcomes it brings.
  const answered = received.components.flatMap(({ type, invokeId }) =>
    type === "invoke" ? [] : transaction.invocations.filter((each) => each.invokeId === invokeId),
  );
  const outcome = (...names: string[]): boolean => answered.some(({ operation }) => names.includes(operation));
  const unconnected = outcome("connectToResource", "establishTemporaryConnection");
  const played =
    outcome("playAnnouncement", "promptAndCollectUserInformation") ||
    invokes.some((each) => isInvoke(each, "specializedResourceReport"));
  if (!requests && !lapsed && !(brief.interacting && (played || unconnected))) return { deed: deedOf(transaction) };
  const interacting = brief.interacting && !requests && !unconnected;
  return fallBackAlone(transaction, { ...brief, requests: brief.requests + requests, interacting }, policy);
}

/** A call that prepaid should have charged goes on only where the policy lets new calls through unpaid. */
export function fallBackAlone(transaction: tcap.Transaction, brief: Brief, policy: Policy): Reply {
  const { handling = policy.handling, prepaid, requests, interacting, period } = brief;
  if (interacting) tcap.invoke(transaction, 0, "disconnectForwardConnection");
  if (handling === "release" || (prepaid === "due" && policy.handling === "release")) return releaseAlone(transaction);
  if (period) tcap.invoke(transaction, 0, "cancel", { allRequests: null });
  for (let left = requests; left > 0; left--) tcap.invoke(transaction, 0, "continue");
  const message = prepaid === "running" ? tcap.proceed(transaction) : tcap.end(transaction);
  return { message, deed: deedOf(transaction, { handling: "continue" }) };
}

/** A call's emergency time, which `answerRunning` uses up. */
export interface Emergency {
  /** Milliseconds. */
  left: number;
  /** The time in the report that was last answered. */
  answered?: string;
}

export function answerRunning(
  transaction: tcap.Transaction,
  received: TcapMessage,
  emergency: Emergency,
  brief?: Brief,
): Reply {
  if (received.message !== "continue") tcap.close(transaction);
  if (transaction.state === "idle") return { deed: deedOf(transaction) };
  const invokes = received.components.filter((each) => each.type === "invoke");
  const events = invokes.filter((each) => isInvoke(each, "eventReportBCSM")).map(({ argument }) => argument);
  const report = invokes.findLast((each) => isInvoke(each, "applyChargingReport"))?.argument.timeDurationChargingResult;
  const over = events.some(({ eventTypeBCSM }) => eventTypeBCSM in ENDINGS);
  const suspended = events.some(({ miscCallInfo }) => miscCallInfo?.messageType !== "notification");
  if (suspended && !over && brief?.handling === "release") return releaseAlone(transaction);
  if (suspended) tcap.invoke(transaction, 0, "continue");
  if (over && suspended) return { message: tcap.end(transaction), deed: deedOf(transaction) };

  let granted: number | undefined;
  const time = JSON.stringify(report?.timeInformation);
  const running = report && report.legActive !== false && report.callLegReleasedAtTcpExpiry === undefined && !over;
  if (running && time !== emergency.answered) {
    if (emergency.left <= 0) return releaseAlone(transaction);
    granted = Math.min(EMERGENCY_PERIOD, emergency.left);
    emergency.left -= granted;
    emergency.answered = time;
    const terminating = report.partyToCharge.receivingSideID === LEG_2;
    const period = { length: granted, last: emergency.left === 0 };
    tcap.invoke(transaction, 0, "applyCharging", applyCharging(phaseOf(transaction), terminating, period));
  }
  const message = transaction.pending.length ? tcap.proceed(transaction) : undefined;
  return { message, deed: deedOf(transaction, { granted }) };
}

export function releaseAlone(transaction: tcap.Transaction): Reply {
  tcap.invoke(transaction, 0, "releaseCall", CAUSE.temporaryFailure);
  return { message: tcap.end(transaction), deed: deedOf(transaction, { handling: "release" }) };
}

export function deedOf({ lastInvokeId, state }: tcap.Transaction, more?: Partial<Deed>): Deed {
  return { lastInvokeId, closed: state === "idle", ...more };
}
