// The basic call state models as tables (GSM 03.78 clause 7; TS 29.078 tables 11-1 and 11-2). The originating and the
// terminating model take the same steps, and differ in what they call their detection points.
import type { Leg, PartyEvent } from "./node.ts";

export type Model = "O" | "T";

/** What a switch can detect after the set-up. */
export type Point = Exclude<PartyEvent["event"], "disconnect"> | `disconnect${Leg}`;

/** Where the call is. In the last three it is held at a detection point, on its way to Null. */
export type PointInCall =
  "Null" | "Set_Up" | "Routing_And_Alerting" | "Active" | "Failed" | "Leg_1_Gone" | "Leg_2_Gone";

interface Step {
  /** The points that can be met here, and where each leads. */
  meets: Partial<Record<Point, PointInCall>>;
  /** There is a caller alone, who can be sent to a new destination or hear an announcement. */
  connects?: boolean;
}

export const BCSM: Record<PointInCall, Step> = {
  Null: { meets: {} },
  Set_Up: { meets: { abandon: "Null" }, connects: true },
  Routing_And_Alerting: {
    meets: {
      answer: "Active",
      routeFailure: "Failed",
      busy: "Failed",
      notReachable: "Failed",
      noAnswer: "Failed",
      abandon: "Null",
    },
  },
  Active: { meets: { disconnect1: "Leg_1_Gone", disconnect2: "Leg_2_Gone" } },
  Failed: { meets: { abandon: "Null" }, connects: true },
  Leg_1_Gone: { meets: { disconnect2: "Null" } },
  Leg_2_Gone: { meets: { disconnect1: "Null" }, connects: true },
};

/** The T-BCSM has no point for a route failure: a subscriber who cannot be reached meets T_Busy (11.18.1.1). */
export const DETECTION_POINTS = {
  routeFailure: { leg: 2, O: "routeSelectFailure", T: "tBusy" },
  busy: { leg: 2, O: "oCalledPartyBusy", T: "tBusy" },
  notReachable: { leg: 2, O: "oCalledPartyBusy", T: "tBusy" },
  noAnswer: { leg: 2, O: "oNoAnswer", T: "tNoAnswer" },
  answer: { leg: 2, O: "oAnswer", T: "tAnswer" },
  abandon: { leg: 1, O: "oAbandon", T: "tAbandon" },
  disconnect1: { leg: 1, O: "oDisconnect", T: "tDisconnect" },
  disconnect2: { leg: 2, O: "oDisconnect", T: "tDisconnect" },
} as const satisfies Record<Point, { leg: Leg } & Record<Model, string>>;

export type EventType = (typeof DETECTION_POINTS)[Point][Model];

const SET_UP_OF_LEG_2: Point[] = ["routeFailure", "busy", "noAnswer", "answer"];
const LEG_2: Point[] = [...SET_UP_OF_LEG_2, "disconnect2"];
const LEG_1: Point[] = ["abandon", "disconnect1"];

/** Meeting a point disarms those of the leg that it releases, and those that can no longer be met (GSM 03.78 5.1). */
export const DISARMS: Record<Point, Point[]> = {
  routeFailure: LEG_2,
  busy: LEG_2,
  notReachable: LEG_2,
  noAnswer: LEG_2,
  answer: [...SET_UP_OF_LEG_2, "abandon"],
  abandon: LEG_1,
  disconnect1: LEG_1,
  disconnect2: LEG_2,
};

/** How a call ends at each point but the answer: in a word, and by Q.850's cause where the switch gives none. */
export const ENDINGS = {
  routeFailure: { outcome: "routeSelectFailure", cause: 3 },
  busy: { outcome: "busy", cause: 17 },
  notReachable: { outcome: "notReachable", cause: 20 },
  noAnswer: { outcome: "noAnswer", cause: 19 },
  abandon: { outcome: "abandoned", cause: 16 },
  disconnect1: { outcome: "completed", cause: 16 },
  disconnect2: { outcome: "completed", cause: 16 },
} as const satisfies Record<Exclude<Point, "answer">, unknown>;

export const pointOf = (input: PartyEvent): Point =>
  input.event === "disconnect" ? `disconnect${input.leg}` : input.event;
