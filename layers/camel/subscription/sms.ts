// A subscriber's data for short messages. Each CSI is TS 29.002's SMS-CSI with its one trigger: SMS_Collected_Info
// for MO, and SMS_Delivery_Request for MT.
import type { CsiState, ServiceLogic } from "./call.ts";

export interface MoSmsCsi extends ServiceLogic, CsiState {
  phase: 3 | 4;
}

/** The values of MT-SMS-TPDU-Type that may be used. */
export const MT_TPDU_TYPES = ["sms-DELIVER", "sms-STATUS-REPORT"] as const;
export const MO_TPDU_TYPES = ["sms-SUBMIT", "sms-COMMAND"] as const;
export type TpduType = (typeof MO_TPDU_TYPES)[number] | (typeof MT_TPDU_TYPES)[number];

export interface MtSmsCsi extends ServiceLogic, CsiState {
  phase: 4;
  /** MT-smsCAMELTDP-Criteria. Without it, every TPDU triggers. */
  criteria?: { tpduTypes: (typeof MT_TPDU_TYPES)[number][] };
}

export interface SmsCsis {
  moSms?: MoSmsCsi;
  mtSms?: MtSmsCsi;
}

/** The CSI that a message triggers, if any (TS 23.078 7.5.2.1, 7.5.4.1.1). */
export function triggeredBy({ moSms, mtSms }: SmsCsis, tpdu: TpduType): MoSmsCsi | MtSmsCsi | undefined {
  const wanted = mtSms?.criteria?.tpduTypes ?? MT_TPDU_TYPES;
  const csi = MO_TPDU_TYPES.some((type) => type === tpdu) ? moSms : wanted.some((type) => type === tpdu) && mtSms;
  return csi && csi.active !== false ? csi : undefined;
}
