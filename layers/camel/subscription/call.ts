// A subscriber's data for calls, in the shape of TS 29.002 17.7.1. Numbers are "+" and an international number, or
// digits of no stated type.
import type { ODB_GENERAL, ODB_HPLMN } from "../../ss7/map/codes.ts";
import type { BasicService } from "./basic-service.ts";

/** A service, where to find it, and what to do if it fails. */
export interface ServiceLogic {
  gsmScfAddress: string;
  serviceKey: number;
  defaultHandling: "continue" | "release";
}

/** What a CSI says of all its triggers. */
export interface CsiState {
  phase: 1 | 2 | 3 | 4;
  /** True unless it says otherwise. */
  active?: boolean;
  /** The gsmSCF is told when it changes. */
  notificationToCSE?: boolean;
}

/** Each that is given must hold (TS 22.078 5.2 and 6.2). */
export interface Criteria {
  destination?: { match: "enabling" | "inhibiting"; numbers?: string[]; lengths?: number[] };
  basicServices?: BasicService[];
  callType?: "forwarded" | "notForwarded";
  causes?: number[];
}

/** The first of each is the set-up, and the only one before phase 3. */
export const O_TRIGGER_POINTS = ["collectedInfo", "routeSelectFailure"] as const;
export const T_TRIGGER_POINTS = ["termAttemptAuthorized", "tBusy", "tNoAnswer"] as const;

export type Trigger<Point> = ServiceLogic & { point: Point; criteria?: Criteria };

/** The short form has one trigger, at the set-up. */
type BcsmCsi<Point> = CsiState & ((ServiceLogic & { criteria?: Criteria }) | { triggers: Trigger<Point>[] });

export type OCsi = BcsmCsi<(typeof O_TRIGGER_POINTS)[number]>;
export type TCsi = BcsmCsi<(typeof T_TRIGGER_POINTS)[number]>;

/** D-CSI, or N-CSI. The first service whose number begins the called one is asked. */
export interface DialledCsi extends CsiState {
  phase: 3 | 4;
  services: (ServiceLogic & { dialledNumber: string })[];
}

export interface CallCsis {
  o?: OCsi;
  t?: TCsi;
  vt?: TCsi;
  d?: DialledCsi;
  /** The serving network's own. It never leaves over MAP. */
  n?: DialledCsi;
}

/** A CSI's triggers, whichever form it has. `points` are its model's. */
export function triggersOf<Point>(csi: BcsmCsi<Point>, [setUp]: readonly [Point, ...Point[]]): Trigger<Point>[] {
  if ("triggers" in csi) return csi.triggers;
  const { gsmScfAddress, serviceKey, defaultHandling, criteria } = csi;
  return [{ point: setUp, gsmScfAddress, serviceKey, defaultHandling, criteria }];
}

export const FORWARDING_SERVICES = ["cfu", "cfb", "cfnry", "cfnrc"] as const;
export const BARRING_SERVICES = ["baoc", "boic", "boicExHC", "baic", "bicRoam"] as const;

/** Of forwarding, and of barring. */
export const MOST_FEATURES = 32;

/** A supplementary service for one group of basic services, or else for all. */
interface Feature<Service> {
  service: Service;
  basicService?: BasicService;
  /** True unless it says otherwise. */
  active?: boolean;
}

export interface Forwarding extends Feature<(typeof FORWARDING_SERVICES)[number]> {
  /** Absent while none is registered. */
  to?: string;
  noReplySeconds?: number;
}

export type Barring = Feature<(typeof BARRING_SERVICES)[number]>;

export type Odb = (typeof ODB_GENERAL)[number] | (typeof ODB_HPLMN)[number];

export interface ClosedUserGroups {
  /** `interlock` is four octets in hex. `barred` is the direction that is barred within the group. */
  groups: { index: number; interlock: string; barred?: "incoming" | "outgoing"; basicServices?: BasicService[] }[];
  /** The index of the group for a call that names none. */
  preferential?: number;
  outgoingAccess?: boolean;
  incomingAccess?: boolean;
}

/** What bears on calls beside the CSIs. */
export interface CallServices {
  callForwarding?: Forwarding[];
  callBarring?: Barring[];
  odb?: Odb[];
  /** Of which changes the gsmSCF is told. */
  notificationToCSE?: ("callForwarding" | "callBarring" | "odb")[];
  cug?: ClosedUserGroups;
  /** The identification code of the preferred North American carrier. */
  carrier?: string;
  /** True unless it says otherwise. */
  adviceOfCharge?: boolean;
}
