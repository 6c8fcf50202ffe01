// A counter's reading as ApplyChargingReportGPRS carries it, with its rollovers (TS 29.078 13.3.1.1).
import type { Measure } from "../../charging/rating/rate.ts";
import type { Argument } from "../../ss7/cap/operations.ts";
import type { Usage } from "../common/counter.ts";

export type Report = Argument<"applyChargingReportGPRS">;
type Result = Pick<Report, "chargingResult" | "chargingRollOver">;

/** The greatest value of a field, and what one rollover of it stands for: octets, and seconds. */
const RANGES = { volume: { most: 2 ** 32 - 1, turn: 2 ** 32 }, time: { most: 86_400, turn: 86_400 } };

/** The most that a field and its rollover counter can show together. */
export const mostReported = (measure: Measure): number => 256 * RANGES[measure].turn - 1;

export function writeResult(measure: Measure, { used, switched, interval }: Usage): Result {
  const { most, turn } = RANGES[measure];
  const turnsOf = (value = 0): number | undefined => (value > most ? Math.floor(value / turn) : undefined);
  const [turns, intervalTurns] = [turnsOf(used), turnsOf(interval)];
  const rest = turns ? used % turn : used;
  const intervalRest = interval && intervalTurns ? interval % turn : interval;
  const rolled = (turns ?? intervalTurns) !== undefined;
  if (measure === "volume") {
    const transferredVolume = switched
      ? { volumeIfTariffSwitch: { volumeSinceLastTariffSwitch: rest, volumeTariffSwitchInterval: intervalRest } }
      : { volumeIfNoTariffSwitch: rest };
    const both = { "rO-VolumeSinceLastTariffSwitch": turns, "rO-VolumeTariffSwitchInterval": intervalTurns };
    const transferredVolumeRollOver = switched
      ? { "rO-VolumeIfTariffSwitch": both }
      : { "rO-VolumeIfNoTariffSwitch": turns ?? 0 };
    return {
      chargingResult: { transferredVolume },
      chargingRollOver: rolled ? { transferredVolumeRollOver } : undefined,
    };
  }
  const elapsedTime = switched
    ? { timeGPRSIfTariffSwitch: { timeGPRSSinceLastTariffSwitch: rest, timeGPRSTariffSwitchInterval: intervalRest } }
    : { timeGPRSIfNoTariffSwitch: rest };
  const both = { "rO-TimeGPRSSinceLastTariffSwitch": turns, "rO-TimeGPRSTariffSwitchInterval": intervalTurns };
  const elapsedTimeRollOver = switched
    ? { "rO-TimeGPRSIfTariffSwitch": both }
    : { "rO-TimeGPRSIfNoTariffSwitch": turns ?? 0 };
  return { chargingResult: { elapsedTime }, chargingRollOver: rolled ? { elapsedTimeRollOver } : undefined };
}

export function readResult({ chargingResult, chargingRollOver }: Result): Usage & { measure: Measure } {
  const { transferredVolume: volume, elapsedTime: time } = chargingResult;
  const measure = volume ? "volume" : "time";
  const whole = (rest = 0, turns = 0): number => turns * RANGES[measure].turn + rest;
  if (volume) {
    const parts = volume.volumeIfTariffSwitch;
    const turns = chargingRollOver?.transferredVolumeRollOver;
    const partTurns = turns?.["rO-VolumeIfTariffSwitch"];
    return {
      measure,
      switched: parts !== undefined,
      used: parts
        ? whole(parts.volumeSinceLastTariffSwitch, partTurns?.["rO-VolumeSinceLastTariffSwitch"])
        : whole(volume.volumeIfNoTariffSwitch, turns?.["rO-VolumeIfNoTariffSwitch"]),
      interval: whole(parts?.volumeTariffSwitchInterval, partTurns?.["rO-VolumeTariffSwitchInterval"]) || undefined,
    };
  }
  const parts = time?.timeGPRSIfTariffSwitch;
  const turns = chargingRollOver?.elapsedTimeRollOver;
  const partTurns = turns?.["rO-TimeGPRSIfTariffSwitch"];
  return {
    measure,
    switched: parts !== undefined,
    used: parts
      ? whole(parts.timeGPRSSinceLastTariffSwitch, partTurns?.["rO-TimeGPRSSinceLastTariffSwitch"])
      : whole(time?.timeGPRSIfNoTariffSwitch, turns?.["rO-TimeGPRSIfNoTariffSwitch"]),
    interval: whole(parts?.timeGPRSTariffSwitchInterval, partTurns?.["rO-TimeGPRSTariffSwitchInterval"]) || undefined,
  };
}
