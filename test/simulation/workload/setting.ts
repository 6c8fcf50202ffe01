// What a seed's operator has set up: a date, a tariff, the services and the subscribers.
import { subscriber } from "../../support/traffic.ts";
import { DAYS, localTime, MINUTE, ZONES } from "../auditor/calendar.ts";

export const SCF = "+999000001";
export const [PREPAID, WEB_SERVICE] = [1, 2];
export const FREE_NUMBER = "+498001000001";
export const NUMBERS = ["+4930100000002", "+4930200000002", "+4915100000099", "+33199000002", "+12025550102"];
export const APNS = ["internet", "video", "timed"];
/** The first digits of the nodes' addresses. */
export const NETWORKS = {
  DE: "+4917100",
  FR: "+3360900",
  ES: "+3460900",
  GB: "+44780200",
  US: "+1202555",
  JM: "+1876555",
};

const PREFIXES = ["+4", "+49", "+4930", "+49301", "+4915", "+33", "+1"];
const BARRINGS = [
  ...["baoc", "baic", "bicRoam"].map((service) => ({ callBarring: [{ service }] })),
  ...["allOG-CallsBarred", "allPacketOrientedServicesBarred", "roamingOutsidePLMN-Barred"].map((each) => ({
    odb: [each],
  })),
];
const VISITED = ["", "+3", "+33", "+336", "+34", "+4", "+44", "+1", "+1876"];
const UNUSUAL = [
  { blocked: true },
  { effectiveFrom: "2030-01-01" },
  { effectiveFrom: "2020-01-01" },
  { effectiveTo: "2020-01-01" },
];
const DAY = 1440 * MINUTE;

export const money = (millionths) => (millionths / 1e6).toFixed(6);

/** Shortly before a change of the clocks, a midnight, or any minute. */
function drawStart({ between, pick }, timeZone) {
  const any = Date.parse("2026-01-10") + between(0, 340 * 1440) * MINUTE;
  const midnight = any + DAY - localTime(timeZone, any).minute * MINUTE;
  const change = pick(...ZONES[timeZone].changes)?.at ?? any;
  return pick(any, midnight, change, change) - between(5_000, 35_000);
}

/** Their edges are in the run's first minutes. One may go round the clock. */
function drawBands({ chance, some }, timeZone, start) {
  const minutes = [0, 1, 2, 3, 4].map((index) => localTime(timeZone, start + index * MINUTE).minute);
  const edges = [...new Set(minutes.filter((_, index) => index === 1 || chance(0.8)))].sort((a, b) => a - b);
  const text = (minute) => new Date(minute * MINUTE).toISOString().slice(11, 16);
  const bands = edges.map((from, index) => ({
    name: `band-${index}`,
    from: text(from),
    to: text(edges[(index + 1) % edges.length]),
    days: chance(0.3) ? [DAYS[index], ...some(DAYS.toSpliced(index, 1), 0.6)] : undefined,
  }));
  return some(bands, 0.8);
}

function drawTariff(random, timeZone, start) {
  const { between, chance, pick, some } = random;
  const bands = chance(0.7) ? drawBands(random, timeZone, start) : [];
  const price = (most) => money(pick(between(1, most / 10_000) * 10_000, between(1_000, most)));
  const bandPrice = ({ name }) => [name, chance(0.3) ? "0" : price(900_000)];
  const call = (prefix) => {
    const [firstIncrement, increment] = pick([1, 1], [1, 1], [10, 10], [30, 1], [30, 6], [7, 3], [60, 60], [5, 20]);
    const bandPrices = bands.length && chance(0.8) ? Object.fromEntries(some(bands, 0.8).map(bandPrice)) : undefined;
    const setupFee = chance(0.6) ? price(100_000) : undefined;
    const graceSeconds = chance(0.2) ? pick(2, 5, 12, 45) : undefined;
    const maxCost = chance(0.2) ? price(500_000) : undefined;
    return {
      prefix,
      pricePerMinute: price(900_000),
      firstIncrement,
      increment,
      setupFee,
      bandPrices,
      graceSeconds,
      maxCost,
    };
  };
  const message = (prefix) => ({ prefix, price: chance(0.1) ? "0" : price(150_000) });
  const data = (apn) =>
    apn === "timed" ? { apn, pricePerMinute: price(900_000) } : { apn, pricePerMegabyte: price(1_200_000) };
  const list = (rate, all, keys, odds) =>
    [...some(keys, 0.25), ...some([all], odds)].map((key) => ({ ...rate(key), ...(chance(0.08) && pick(...UNUSUAL)) }));
  const rates = (odds) => ({
    voice: list(call, "", [...PREFIXES, "118"], odds),
    incoming: list(call, "", ["+49"], odds * 0.8),
    sms: list(message, "", PREFIXES, odds),
    incomingSms: list(message, "", ["+49"], odds * 0.8),
    data: list(data, "*", [...APNS, "timed", "timed", "timed"], odds).filter(
      ({ apn }, index, all) => all.findIndex((each) => each.apn === apn) === index,
    ),
  });
  const zones = Object.values(Object.groupBy(some(VISITED, 0.7), () => `zone ${between(1, 3)}`));
  const roaming = zones.map((visited) => ({ visited, ...rates(0.7) }));
  return { currency: "EUR", timeZone, bands, ...rates(0.97), roaming };
}

/** The CSIs are for the uses that go through our own SSFs. */
function drawSubscriber({ between, chance, pick }, number) {
  const logic = { gsmScfAddress: SCF, serviceKey: PREPAID, defaultHandling: pick("release", "continue") };
  const calls = { ...logic, phase: between(1, 4) };
  const messages = { ...logic, phase: 4 };
  const gprs = { phase: 3, triggers: [{ ...logic, point: pick("attach", "pdp-ContextEstablishment") }] };
  const csi = { o: calls, t: calls, moSms: messages, mtSms: messages, gprs };
  const home = chance(0.2) ? { country: "US", msisdn: `+1202555019${number}` } : { country: "DE" };
  return { ...subscriber(number), ...home, csi, barring: chance(0.1) ? pick(...BARRINGS) : {} };
}

export function drawSetting(random) {
  const { between, chance, pick } = random;
  const timeZone = pick(...Object.keys(ZONES));
  const start = drawStart(random, timeZone);
  return {
    start,
    tariff: drawTariff(random, timeZone, start),
    service: { grantSeconds: pick(10, 15, 40), grantMegabytes: pick(0.2, 0.5) },
    lowCredit: chance(0.15) ? { belowSeconds: 10, messageID: 7 } : undefined,
    freeNumbers: [FREE_NUMBER.slice(0, 6)],
    subscribers: Array.from({ length: between(1, 2) }, (_, index) => drawSubscriber(random, index + 1)),
  };
}
