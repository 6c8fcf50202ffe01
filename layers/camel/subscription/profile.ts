// What the operator has provisioned, as the state machines see it.
import type { FreeNumbers } from "../../charging/free-numbers.ts";
import type { TariffVersion } from "../../charging/rating/tariff.ts";
import type { Handling } from "../../machine/fallback.ts";
import type { BarredPrefixes } from "./barring.ts";
import type { CallCsis, CallServices, CsiState, ServiceLogic } from "./call.ts";
import type { GprsCsi } from "./gprs.ts";
import type { MapCsis, MapServices, MapSettings } from "./map.ts";
import type { SmsCsis } from "./sms.ts";

/** What one trigger asks for. */
export type Csi = ServiceLogic & Pick<CsiState, "phase">;

export interface Subscriber extends CallServices, MapServices {
  imsi: string;
  msisdn: string;
  tariff: string;
  csi?: CallCsis & SmsCsis & MapCsis & { gprs?: GprsCsi };
}

/** What an SSF triggers on. A visitor has no tariff with us. */
export type Subscription = Omit<Subscriber, "tariff"> & Pick<MapSettings, "homePrefixes">;

export const DEFAULT_GRANT_SECONDS = 180;

export const DEFAULT_GRANT_MEGABYTES = 5;

export interface PrepaidSettings extends FreeNumbers {
  /** The length of an ordinary call period. */
  grantSeconds?: number;
  /** The size of an ordinary grant of data. */
  grantMegabytes?: number;
  /** A free APN, to which a PDP context is sent when there is no credit for the one asked for. */
  topUpApn?: string;
  barredPrefixes?: BarredPrefixes;
  /** An announcement before a call for which the credit lasts less than `belowSeconds`. */
  lowCredit?: { belowSeconds: number; messageID: number; maxSeconds?: number };
}

export interface PrepaidService extends PrepaidSettings {
  type: "prepaid";
}

/** Its prepaid settings hold where it leaves the charging to prepaid. */
export interface WebhookService extends PrepaidSettings {
  type: "webhook";
  url: string;
  secret: string;
  fallback?: Handling;
  timeoutSeconds?: number;
  charging?: "prepaid";
}

export type Service = PrepaidService | WebhookService;

/** Each part is absent where it is not provisioned. */
export interface Profile extends Pick<MapSettings, "homePrefixes"> {
  service?: Service;
  subscriber?: Subscriber;
  tariff?: TariffVersion;
  /** Where our HLR has registered the subscriber, if that was asked. */
  vlr?: string;
}
