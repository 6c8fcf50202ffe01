// The detection points that a gsmSCF can arm (TS 29.078 tables 11-1 and 11-2), and what meeting one means.
import { LEG_1, LEG_2 } from "../../common/operations.ts";

export type Model = "O" | "T";

/** Where the call is, as far as its gsmSCF has been told. */
export type PointInCall = "setUp" | "running" | "failed" | "calledGone" | "callerGone";

export interface DetectionPoint {
  model: Model;
  /** A point with one leg has it as its default. */
  legs: string[];
  means: "setUp" | "progress" | "failure" | "answer" | "abandon" | "disconnect";
}

const point = (model: Model, means: DetectionPoint["means"], ...legs: string[]): DetectionPoint => ({
  model,
  means,
  legs,
});

export const DETECTION_POINTS: Record<string, DetectionPoint | undefined> = {
  collectedInfo: point("O", "setUp", LEG_1),
  oTermSeized: point("O", "progress", LEG_2),
  routeSelectFailure: point("O", "failure", LEG_2),
  oCalledPartyBusy: point("O", "failure", LEG_2),
  oNoAnswer: point("O", "failure", LEG_2),
  oAnswer: point("O", "answer", LEG_2),
  oDisconnect: point("O", "disconnect", LEG_1, LEG_2),
  oAbandon: point("O", "abandon", LEG_1),
  oMidCall: point("O", "progress", LEG_1),
  oChangeOfPosition: point("O", "progress", LEG_1),
  oServiceChange: point("O", "progress", LEG_1),
  callAccepted: point("T", "progress", LEG_2),
  tBusy: point("T", "failure", LEG_2),
  tNoAnswer: point("T", "failure", LEG_2),
  tAnswer: point("T", "answer", LEG_2),
  tDisconnect: point("T", "disconnect", LEG_1, LEG_2),
  tAbandon: point("T", "abandon", LEG_1),
  tMidCall: point("T", "progress", LEG_2),
  tChangeOfPosition: point("T", "progress", LEG_2),
  tServiceChange: point("T", "progress", LEG_2),
};

export function pointInCallAt({ means }: DetectionPoint, leg: string): PointInCall {
  if (means === "setUp") return "setUp";
  if (means === "failure") return "failed";
  if (means === "abandon" || means === "disconnect") return leg === LEG_1 ? "callerGone" : "calledGone";
  return "running";
}

/** The leg that an arming or a report is about. */
export const legOf = (event: string | number, given: string | undefined): string =>
  given ?? DETECTION_POINTS[event]?.legs[0] ?? LEG_1;

/** The events that end a call, and the outcome that each gives it. */
export const ENDINGS: Record<string, string> = {
  routeSelectFailure: "routeSelectFailure",
  oCalledPartyBusy: "busy",
  tBusy: "busy",
  oNoAnswer: "noAnswer",
  tNoAnswer: "noAnswer",
  oAbandon: "abandoned",
  tAbandon: "abandoned",
  oDisconnect: "completed",
  tDisconnect: "completed",
};
