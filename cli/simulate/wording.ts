import { readTimerName } from "../../layers/camel/call/ssf/dialogue.ts";
import type { Instruction } from "../../layers/camel/call/ssf/node.ts";
import { announcementText, causeText, plain } from "../../layers/camel/wording/components.ts";
import { dataExpiry, dataText } from "../../layers/camel/wording/data.ts";
import { smsText } from "../../layers/camel/wording/sms.ts";
import type { Happening } from "./run.ts";

const EVENTS = {
  routeFailure: "no route to the called party",
  busy: "the called party is busy",
  noAnswer: "nobody answers",
  answer: "the called party answers",
  abandon: "the caller gives up",
  notReachable: "the called party cannot be reached",
  played: "the announcement ends",
  resourceConnected: "the temporary connection is answered",
  resourceFailed: "the resource fails",
  resourceReleased: "the resource hangs up",
  alive: undefined,
};

/** The warning's timer shows as its tone. */
const EXPIRIES: Record<string, string> = {
  Tssf: "Tssf expires: no instruction came",
  Tcp: "the call period ends",
  Tccd: "Tccd expires: no new grant came",
  TNRy: "the no-answer timer expires",
};

/** What happens at the switch, if it is worth a line. */
export function switchText(happening: Happening): string | undefined {
  switch (happening.type) {
    case "setUp":
      return happening.assist ? "the assisting switch takes the call" : "the call is set up";
    case "callEvent":
      if (happening.event === "digits") return `the caller keys ${happening.digits || "nothing"}`;
      if (happening.event !== "disconnect") return EVENTS[happening.event];
      return `${happening.leg === 1 ? "the caller" : "the called party"} hangs up`;
    case "gprsTrigger":
    case "gprsEvent":
    case "instructGateway":
      return dataText(happening);
    case "smsSetUp":
    case "smsEvent":
    case "smsInstruct":
      return smsText(happening);
    case "timer":
      return dataExpiry(happening.name) ?? EXPIRIES[readTimerName(happening.name).timer];
    case "instruct":
      return instructionText(happening.instruction);
    case "undeliverable":
      return `the message is not delivered: ${happening.cause}`;
    case "damaged":
      return `a damaged message comes: ${happening.reason}`;
    case "refuse":
      return `too late: ${happening.reason}`;
    default:
      return undefined;
  }
}

function instructionText(instruction: Instruction): string | undefined {
  switch (instruction.type) {
    case "connect":
      return `the call is routed to ${instruction.destination}`;
    case "release":
      return `the call is released with ${causeText(instruction.cause)}`;
    case "releaseLeg":
      return "the called party is dropped";
    case "warningTone":
      return "the warning tone plays";
    case "adviceOfCharge":
      return `the handset is sent the e-values ${plain(instruction.eValues)}`;
    case "establishTemporaryConnection":
      return `the caller is put through to ${instruction.address}`;
    case "play":
      return `${announcementText(instruction.informationToSend)} plays`;
    case "collect": {
      const { informationToSend: prompt } = instruction;
      return `${prompt ? announcementText(prompt) : "the switch"} asks for digits`;
    }
    default:
      return undefined;
  }
}
