// CallGap (TS 29.078 11.5): the controls that gsmSCFs have set, and which of them a call is subject to. They belong to
// the whole node, so the platform keeps them and times their intervals.
import type { Argument } from "../../../ss7/cap/operations.ts";
import { numberText } from "../../common/digits.ts";
import { CAUSE } from "../../common/operations.ts";
import type { Relationship, SsfTurn } from "./dialogue.ts";
import type { GapControl, GapCriteria } from "./node.ts";

const NETWORK_SPECIFIC = -2;
const NETWORK_SPECIFIC_SECONDS = 60;

const digits = (number: string | undefined): string | undefined => number?.replace("+", "");

export function callGap(turn: SsfTurn, { csi }: Relationship, argument: Argument<"callGap">): undefined {
  const { gapCriteria, gapIndicators, controlType, gapTreatment } = argument;
  const { duration, gapInterval: interval } = gapIndicators;
  const basic = gapCriteria.basicGapCriteria ?? gapCriteria.compoundGapCriteria.basicGapCriteria;
  const { calledAddressAndService, callingAddressAndService, gapOnService } = basic;
  const criteria = {
    // An scfID has no set format, but it names the gsmSCF that sends it (TS 23.078 4.6.2.3).
    gsmScfAddress: gapCriteria.compoundGapCriteria?.scfID && csi.gsmScfAddress,
    serviceKey: (calledAddressAndService ?? callingAddressAndService ?? gapOnService)?.serviceKey,
    called: digits(numberText(basic.calledAddressValue ?? calledAddressAndService?.calledAddressValue)),
    calling: digits(numberText(callingAddressAndService?.callingAddressValue)),
  };
  // Digits that cannot be read must not widen the gap to every call, and -1 is no duration.
  if (!(gapOnService || criteria.called || criteria.calling) || duration === -1) return;
  const { releaseCause, informationToSend } = gapTreatment ?? {};
  const cause = releaseCause && "value" in releaseCause ? releaseCause.value : CAUSE.normalUnspecified;
  const control: GapControl = {
    criteria,
    manual: controlType === "manuallyInitiated",
    until: turn.now + 1000 * (duration === NETWORK_SPECIFIC ? NETWORK_SPECIFIC_SECONDS : duration),
    interval,
    treatment: { type: "release", cause, reason: "callGap", informationToSend },
  };
  turn.emit({ type: "callGap", control });
}

/** A new control replaces the one of the same name. */
export function nameOf({ criteria: { gsmScfAddress, serviceKey, called, calling }, manual }: GapControl): string {
  return [gsmScfAddress, serviceKey, called, calling, manual ? "manual" : "overload"].join("/");
}

/** What decides between controls, from first to last (11.5.2.1). */
function rankOf({ criteria: { gsmScfAddress, serviceKey, called = "", calling = "" }, manual }: GapControl): number[] {
  return [!!gsmScfAddress, called.length, calling.length, serviceKey !== undefined, manual].map(Number);
}

export function controlFor(controls: GapControl[], call: GapCriteria, now: number): GapControl | undefined {
  const matches = ({ criteria, until }: GapControl): boolean =>
    until > now &&
    (criteria.gsmScfAddress ?? call.gsmScfAddress) === call.gsmScfAddress &&
    (criteria.serviceKey ?? call.serviceKey) === call.serviceKey &&
    (digits(call.called) ?? "").startsWith(criteria.called ?? "") &&
    (digits(call.calling) ?? "").startsWith(criteria.calling ?? "");
  const byRank = (one: GapControl, other: GapControl): number => {
    const ranks = rankOf(one);
    return (
      rankOf(other)
        .map((rank, place) => rank - (ranks[place] as number))
        .find(Boolean) ?? 0
    );
  };
  return controls.filter(matches).sort(byRank)[0];
}
