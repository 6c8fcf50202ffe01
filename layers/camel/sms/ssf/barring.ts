// Call barring and operator determined barring, as they bear on short messages. What makes a message international
// is its service centre: that is all that a VLR is told of it (TS 29.002 12.3).
import { type Countries, countryOf } from "../../../charging/dialling.ts";
import { metIncoming, metOutgoing, metTowards } from "../../subscription/barring.ts";
import { type BasicService, isInForce } from "../../subscription/basic-service.ts";
import type { CallServices } from "../../subscription/call.ts";
import { RP_CAUSE, releaseCause, type SmsCase } from "../protocol.ts";
import type { SmsInstruction } from "./node.ts";

export type Barrings = Pick<CallServices, "callBarring" | "odb">;

const TELESERVICES: Record<SmsCase, BasicService> = {
  mo: { "ext-Teleservice": "22" },
  mt: { "ext-Teleservice": "21" },
};

/** The release of a message that is barred. The operator's barring goes first. */
export function barred(
  barrings: Barrings,
  smsCase: SmsCase,
  countries: Countries,
  smsc: string,
): SmsInstruction | undefined {
  const met =
    smsCase === "mt"
      ? metIncoming(countries)
      : { ...metOutgoing(countries), ...metTowards(countries, countryOf(smsc)) };
  const category = barrings.odb?.find((each) => met[each]);
  const programme = barrings.callBarring?.find((each) => met[each.service] && isInForce(each, TELESERVICES[smsCase]));
  const reason = category ?? programme?.service;
  const cause = releaseCause(smsCase, category ? RP_CAUSE.operatorDeterminedBarring : RP_CAUSE.callBarred);
  return reason && { type: "release", cause, reason };
}
