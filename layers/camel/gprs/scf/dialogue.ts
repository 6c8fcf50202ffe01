// The gsmSCF's dialogue about a session or a PDP context.
import type { Blocked, Measure, Rate } from "../../../charging/rating/rate.ts";
import type { Route } from "../../../ss7/sccp/route.ts";
import type { Tested } from "../../common/scf/activity-test.ts";
import type { Served } from "../../common/scf/web-service.ts";
import type { TcapTurn } from "../../common/turn.ts";
import type { Odb } from "../../subscription/call.ts";
import { type Edps, type Entity, entityOf, type Point, type Relationship } from "../relationship.ts";
import { carryOut, type Order, pdpIdOf, switchIntervalOf } from "../rules.ts";

/** A count as the gprsSSF reports it, in octets or seconds. */
export interface Meter {
  used: number;
  /** The count at the latest tariff switch, and since the one before. */
  lastSwitch?: { reading: number; interval: number };
  /** The gprsSSF has been told of another since. */
  announced?: boolean;
}

/** What prepaid knows of a context. */
export interface Metered {
  /** The name of its item in the charge, and what that item's rate counts. */
  item: string;
  measure: Measure;
  /** The network identifier that it was rated for. Absent while the SGSN has yet to choose one. */
  apn?: string;
  /** The account is being asked for its next grant. */
  renewing?: boolean;
  /** When it was given its latest grant. */
  grantedAt?: number;
  /** The report for that grant has not come. */
  open?: boolean;
  /** How often that grant has been given again, and not been refused. */
  repeats?: number;
  /** The gprsSSF may have that grant twice, and would then refuse the second. */
  doubled?: boolean;
}

export interface ScfEntity extends Entity {
  apn?: string;
  secondary?: boolean;
  /** When we heard that its counting had begun. */
  startedAt?: number;
  meters: Partial<Record<Measure, Meter>>;
  metered?: Metered;
  /** The service has let it go on, perhaps to another APN, and prepaid has the last word. */
  verdict?: { apn?: string };
  /** The EDPs that a web service armed. */
  wanted?: Edps;
  /** When a report said that it is no longer active. Its event may still come. */
  inactiveAt?: number;
  /** How many of its grants and releases in a row the gprsSSF has refused. */
  refusals?: number;
  /** What ended it, in a word. */
  outcome?: string;
}

export interface PrepaidData {
  rates: (Rate | Blocked)[];
  /** The size of an ordinary grant. */
  period: Record<Measure, number>;
  topUpApn?: string;
  /** The categories that are in force where the subscriber is. */
  barring?: Odb[];
  /** The subscriber has been deleted. */
  deleted?: boolean;
  /** How many contexts have been given an item. */
  items: number;
}

export interface ScfData extends Relationship<ScfEntity>, Tested, Served {
  role: "gsmSCF";
  kind: "data";
  /** To the SGSN, at the address that InitialDPGPRS came from. */
  route: Route;
  /** Absent if no sound InitialDPGPRS opened the dialogue. */
  trigger?: { invokeId: number; serviceKey: number; point: Point; servingNode?: string; roaming?: boolean };
  /** Operations that wait for a TCAP dialogue, and those of our latest messages, which an error may bring back. */
  outbox: Order[];
  sent: { localId: string; invokes: (Order & { invokeId: number })[] }[];
  /** The operations in our Begin, until it is answered. */
  begun?: Order[];
  /** The gprsSSF keeps its TCAP dialogue open for our answer. */
  answering?: boolean;
  /** Charging reports whose results wait for a web service. */
  owed: number[];
  /** What the web service is to be told when the step has its answers. */
  untold?: object[];
  /** How many Begins of ours in a row have overlapped a TCAP dialogue of the gprsSSF's. */
  overlaps?: number;
  /** The wait for the gprsSSF's End is over. Kept here, as the account may be asked before anything is sent. */
  paused?: boolean;
  prepaid?: PrepaidData;
  /** What prepaid would charge by, while a web service may yet leave the charging to it. */
  offer?: { terms: PrepaidData; currency: string };
  /** The use of the contexts that the dialogue has forgotten. */
  earlier: Record<Measure, number>;
  /** What an edge granted on its own. */
  emergency?: Partial<Record<Measure, number>>;
}

export type DataTurn = TcapTurn<ScfData>;

/** Queues an operation, and counts on it. */
export function order({ dialogue, now }: DataTurn, given: Order): void {
  carryOut(dialogue, given, now);
  dialogue.outbox.push(given);
  const meters = switchIntervalOf(given) ? entityOf(dialogue, pdpIdOf(given))?.meters : undefined;
  for (const meter of Object.values(meters ?? {})) meter.announced = true;
}

export function resume(turn: DataTurn, { pDPID }: Entity, apn?: string): void {
  if (apn === undefined) order(turn, { operation: "continueGPRS", argument: { pDPID } });
  else order(turn, { operation: "connectGPRS", argument: { accessPointName: apn, pdpID: pDPID } });
}

/** The one cause that TS 29.078 5.1 defines is "unspecified". */
export const releaseOf = (pDPID: string | undefined): Order => ({
  operation: "releaseGPRS",
  argument: { gprsCause: "00", pDPID },
});

export function release(turn: DataTurn, entity: ScfEntity, outcome: string): void {
  entity.outcome ??= outcome;
  order(turn, releaseOf(entity.pDPID));
}

export function grantFor(pDPID: string | undefined, measure: Measure, amount: number): Order {
  const chargingCharacteristics = measure === "volume" ? { maxTransferredVolume: amount } : { maxElapsedTime: amount };
  return { operation: "applyChargingGPRS", argument: { chargingCharacteristics, pDPID } };
}
