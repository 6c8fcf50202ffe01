// Reads the messages of one leg: what was granted, what was reported, and what of that got through.

/** How long an edge may have a message in memory alone: forwarding, two tries of a handler, and its turn. */
const IN_MEMORY = 20_000;
/** A sound handler is done with a message by then. */
const HANDLING = 1_000;

const GOES_ON = /^(continue|connect)(SMS|GPRS)?$/;

/** Each invoke, with the facts of its message. */
const invokesIn = (messages) =>
  messages.flatMap((sent) =>
    sent.message.components.flatMap((each) => (each.type === "invoke" ? { ...sent, ...each } : [])),
  );

/** Each has the whole use so far, in seconds, octets or messages. */
function reportsIn(invokes) {
  let [switchedAt, answered] = [0, false];
  // Each of two edges may send the same report of our own SSF.
  const splitAt = new Map();
  return invokes.flatMap((invoke) => {
    const { operation, argument } = invoke;
    answered ||= /^[ot]Answer$/.test(argument?.eventTypeBCSM);
    if (operation === "eventReportSMS")
      return { ...invoke, used: Number(!argument.eventTypeSMS.endsWith("Failure")), last: true };
    if (operation === "applyChargingReportGPRS") {
      const { transferredVolume: volume, elapsedTime: time } = argument.chargingResult;
      const used = volume?.volumeIfNoTariffSwitch ?? time.timeGPRSIfNoTariffSwitch;
      return { ...invoke, used, last: argument.active === false };
    }
    if (operation !== "applyChargingReport") return [];
    const { timeInformation, legActive } = argument.timeDurationChargingResult;
    const { timeSinceTariffSwitch, tariffSwitchInterval: split = 0 } = timeInformation.timeIfTariffSwitch ?? {};
    if (!splitAt.has(invoke.invokeId)) switchedAt += split;
    splitAt.set(invoke.invokeId, splitAt.get(invoke.invokeId) ?? switchedAt);
    const tenths = timeInformation.timeIfNoTariffSwitch ?? splitAt.get(invoke.invokeId) + timeSinceTariffSwitch;
    // An attempt that failed is reported too.
    return answered || tenths ? { ...invoke, used: tenths / 10, split, last: legActive === false } : [];
  });
}

function grantIn({ operation, argument }) {
  if (operation === "requestReportSMSEvent") return { units: 1 };
  if (operation === "applyChargingGPRS")
    return { units: Object.values(argument.chargingCharacteristics).find(Boolean) };
  if (operation !== "applyCharging") return undefined;
  const { maxCallPeriodDuration, releaseIfdurationExceeded, tone, audibleIndicator } =
    argument.aChBillingChargingCharacteristics.timeDurationCharging;
  return { units: maxCallPeriodDuration / 10, last: Boolean(releaseIfdurationExceeded || tone || audibleIndicator) };
}

/** A grant reaches from the report that it answers `until` so much use. */
function grantsIn(invokes, reports) {
  return invokes.flatMap((invoke) => {
    const grant = grantIn(invoke);
    if (!grant) return [];
    const before = reports.filter(({ last, arrivals }) => !last && arrivals[0] <= invoke.sentAt);
    const answered = before.findLast(({ message }) => message.otid === invoke.message.dtid) ?? before.at(-1);
    return { ...invoke, ...grant, until: (answered?.used ?? 0) + grant.units };
  });
}

/** Whether a message is in a TCAP dialogue that one edge opened alone, and the other edge aborted that. */
function isDisowned({ message: { otid, dtid }, reached }, down) {
  const opener = dtid && down.find(({ message }) => message.otid === dtid);
  const aborts = ({ message, by }) => message.message === "abort" && message.dtid === otid && reached.includes(by);
  return opener?.alone && !reached.includes(opener.by) && down.some(aborts);
}

export function readWire({ up, down }, { deaths, upsets }) {
  // A message that reached an edge is lost only if an edge died with it, or disowned it. Any other loss is the product's fault.
  const survives = (at) => !deaths.some((death) => death >= at && death - at < IN_MEMORY);
  const heard = up.map((sent) => ({
    ...sent,
    sure: sent.arrivals.some(survives) && !isDisowned(sent, down),
    firstSure: survives(sent.arrivals[0]),
  }));
  const [said, told] = [invokesIn(heard), invokesIn(down)];
  const reports = reportsIn(said);
  const all = [...up, ...down];
  const from = up[0].sentAt;
  const until = Math.max(...all.flatMap(({ sentAt, arrivals }) => [sentAt, ...arrivals])) + HANDLING;
  // A takeover is the longest that a fault lingers.
  const calmUntil = upsets.find((at) => at >= from - IN_MEMORY / 2) ?? Infinity;
  const smooth =
    heard.every(({ sure }) => sure) &&
    down.length > 0 &&
    all.every(({ disturbed, alone, message }) => !disturbed && !alone && message.message !== "abort");
  return {
    from,
    until,
    up: heard,
    down,
    said,
    told,
    reports,
    grants: grantsIn(told, reports),
    /** The gsmSCF's own word to go on. */
    passes: told.filter(({ operation, alone }) => !alone && GOES_ON.test(operation)),
    releases: told.filter(({ operation }) => operation.startsWith("release")),
    events: (pattern) =>
      said.filter(
        ({ operation, argument }) =>
          operation !== "initialDP" && pattern.test(argument?.eventTypeBCSM ?? argument?.gPRSEventType),
      ),
    openings: up[0].arrivals.length,
    /** Every message came once and on time, and the gsmSCF itself answered. */
    smooth,
    /** No fault met the machines before then. */
    calmUntil,
    quiet: smooth && calmUntil > until,
  };
}
