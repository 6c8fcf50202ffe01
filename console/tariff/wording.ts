// A tariff's fields in words.
import type { DataRate, Listed, RateType, SmsRate, VoiceRate } from "../../layers/charging/rating/tariff.ts";
import { dateTime } from "../format.ts";
import type { Terms } from "./reading.ts";

/** The fields of every kind of rate. */
export type AnyRate = Partial<VoiceRate & SmsRate & DataRate>;

export const TYPES: Record<RateType, string> = {
  voice: "Outgoing calls",
  incoming: "Incoming calls",
  sms: "Outgoing SMS",
  incomingSms: "Incoming SMS",
};

const present = (texts: (string | false | undefined)[]): string[] => texts.flatMap((text) => text || []);

/** The first few of a list that may have hundreds. */
export const some = (all: string[], most = 3): string =>
  all.length > most ? `${all.slice(0, most).join(", ")} and ${all.length - most} more` : all.join(", ");

export const networksOf = (visited: string[]): string[] => visited.map((prefix) => prefix || "anywhere abroad");

export const zoneName = (zone: number | undefined): string => (zone === undefined ? "At home" : `Zone ${zone + 1}`);

export const zoneOptions = ({ roaming = [] }: Terms): [number, string][] =>
  roaming.map(({ visited }, zone) => [zone, `${zoneName(zone)}: ${some(networksOf(visited))}`]);

export function priceText({ pricePerMinute, pricePerMegabyte, price }: AnyRate): string | undefined {
  if (pricePerMinute) return `${pricePerMinute} a minute`;
  return pricePerMegabyte ? `${pricePerMegabyte} a megabyte` : price && `${price} each`;
}

/** A date alone is midnight in UTC, which in the browser's zone could be the day before. */
const momentText = (time: string): string =>
  time.includes("T") && Date.parse(time) ? dateTime(time).replace(/:00$/, "") : time;

export function datesOf({ effectiveFrom, effectiveTo }: Listed): string[] {
  const ended = effectiveTo && Date.parse(effectiveTo) <= Date.now();
  return present([
    effectiveFrom && `From ${momentText(effectiveFrom)}`,
    effectiveTo && `${ended ? "Ended" : "Until"} ${momentText(effectiveTo)}`,
  ]);
}

export const limitsOf = ({ graceSeconds, maxCost }: AnyRate): string[] =>
  present([Boolean(graceSeconds) && `Free up to ${graceSeconds} s`, maxCost && `At most ${maxCost} a call`]);
