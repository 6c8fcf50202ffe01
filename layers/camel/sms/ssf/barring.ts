// Call barring and operator determined barring, as they bear on short messages. What makes a message international
// is its service centre: that is all that a VLR is told of it (TS 29.002 12.3).
import { countryOf } from "../../../charging/dialling.ts";
import { type Met, metIncoming, metOutgoing, metTowards } from "../../subscription/barring.ts";
import { type BasicService, covers } from "../../subscription/basic-service.ts";
import type { CallServices } from "../../subscription/call.ts";
import { RP_CAUSE, releaseCause, type SmsCase } from "../protocol.ts";
import type { SmsInstruction } from "./node.ts";

export type Barrings = Pick<CallServices, "callBarring" | "odb">;

const TELESERVICES: Record<SmsCase, BasicService> = {
  mo: { "ext-Teleservice": "22" },
  mt: { "ext-Teleservice": "21" },
};

/** Numbers: the subscriber's own, the serving node's and the service centre's. */
export interface Places {
  home: string;
  serving: string;
  smsc: string;
}

function conditions(smsCase: SmsCase, places: Places): Met {
  const home = countryOf(places.home);
  const countries = { home, visited: countryOf(places.serving) ?? home };
  if (smsCase === "mt") return metIncoming(countries);
  return { ...metOutgoing(countries), ...metTowards(countries, countryOf(places.smsc)) };
}

/** The release of a message that is barred. The operator's barring goes first. */
export function barred({ odb, callBarring }: Barrings, smsCase: SmsCase, places: Places): SmsInstruction | undefined {
  const holds = conditions(smsCase, places);
  const category = odb?.find((each) => holds[each]);
  const program = callBarring?.find(
    ({ service, basicService, active = true }) =>
      active && holds[service] && (!basicService || covers(basicService, TELESERVICES[smsCase])),
  );
  const reason = category ?? program?.service;
  const cause = releaseCause(smsCase, category ? RP_CAUSE.operatorDeterminedBarring : RP_CAUSE.callBarred);
  return reason && { type: "release", cause, reason };
}
