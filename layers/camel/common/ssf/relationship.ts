// What any SSF's relationship with a gsmSCF has: how it is opened, and the ways in which the gsmSCF can fail it.
import { addressOf } from "../../../ss7/sccp/address.ts";
import type { Route } from "../../../ss7/sccp/route.ts";
import type { AbortReason } from "../../../ss7/tcap/user-information.ts";
import { CAP_SSN } from "../operations.ts";

export const DEFAULT_TSSF = 10_000;

/** What a node's first request says of the node itself. */
export interface NodeSettings {
  /** The way out of this node. */
  origin: Omit<Route, "remote">;
  /** Milliseconds to wait for instructions, where the usual time will not do. */
  tssf?: number;
  /** The registered node, if it has a webhook. */
  webhook?: string;
}

/** A gsmSCF is called at its CSI's address, on our own subsystem number. */
export function routeTo(gsmScfAddress: string, origin: NodeSettings["origin"]): Route {
  return { ...origin, remote: addressOf(gsmScfAddress, origin.local.ssn ?? CAP_SSN) };
}

/** Why an SSF gave its gsmSCF up. */
export interface Failure {
  outcome: string;
  detail: string;
  /** For the abort, if the TCAP dialogue is still open. */
  reason?: AbortReason;
}

export const TSSF_EXPIRED: Failure = {
  outcome: "tssfExpired",
  detail: "Tssf expired: the gsmSCF gave no instruction in time",
  reason: "application-timer-expired",
};
export const unreachable = (cause: string): Failure => ({
  outcome: "unreachable",
  detail: `the gsmSCF cannot be reached: ${cause}`,
});
export const abortedWith = (reason: string): Failure => ({
  outcome: "aborted",
  detail: `the dialogue was aborted: ${reason}`,
});
/** `refused` is the latest operation that was not carried out. */
export const endedEarly = (when: string, refused: string | undefined): Failure => ({
  outcome: "protocolError",
  detail: `the gsmSCF ended the dialogue ${when}${refused ? ` (${refused})` : ""}`,
});
