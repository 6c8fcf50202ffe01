// Which gsmSCFs and serving nodes our HLR answers (TS 22.078 13.1 and 13.2).
import { isTitle } from "../../ss7/sccp/titles.ts";
import type { Right } from "../subscription/map.ts";
import { type MapDialogue, servedIn } from "./dialogue.ts";
import type { Facts, Registration } from "./signals.ts";

/** A request from inside, from one of our own titles, or over a link that no configuration screens. */
export function isTrusted(dialogue: MapDialogue): boolean {
  const peer = servedIn(dialogue)?.route.peer;
  return peer === undefined || peer === "self";
}

/**
 * Anyone can write an address into an argument, so the message must also come from that gsmSCF's title, which the
 * edge has screened. One that is limited to some subscribers does not learn whether others exist.
 */
export function isEntitled(
  dialogue: MapDialogue,
  { settings, subscriber }: Facts,
  right: Right,
  claimed?: string,
): boolean {
  const served = servedIn(dialogue);
  if (!served || isTrusted(dialogue)) return true;
  const { remote, peer = "" } = served.route;
  const calling = remote.globalTitle;
  return (settings.gsmScfs ?? []).some(({ address, rights, imsiPrefixes, callingTitles = [address], peers = [] }) => {
    const from = calling ? callingTitles.some((title) => isTitle(calling, title)) : peers.includes(peer);
    const about = imsiPrefixes?.some((prefix) => subscriber?.imsi.startsWith(prefix)) ?? true;
    return (right.startsWith("ussd") || address === claimed) && rights.includes(right) && from && about;
  });
}

/** Whether a request comes from the node at which the subscriber is registered. */
export function isServing(dialogue: MapDialogue, registration: Registration | undefined): boolean {
  const served = servedIn(dialogue);
  if (!served || isTrusted(dialogue)) return true;
  if (!registration) return false;
  const { number, mscNumber, caller, route } = registration;
  const { remote, peer, dpc } = served.route;
  const calling = remote.globalTitle;
  if (calling) return [number, mscNumber, caller].some((title) => title && isTitle(calling, title));
  return !caller && peer === route.peer && dpc === route.dpc && remote.pointCode === route.remote.pointCode;
}
