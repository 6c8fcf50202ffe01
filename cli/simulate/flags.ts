// The flags that say how to reach a gsmSCF, whatever is simulated.
import { type Command, InvalidArgumentError, Option } from "commander";
import type { ConnectOptions } from "../../edge/links/network.ts";
import type { SetUp } from "../../layers/camel/call/ssf/node.ts";
import { DEFAULT_TSSF } from "../../layers/camel/common/ssf/relationship.ts";
import type { Csi } from "../../layers/camel/subscription/profile.ts";
import { addressOf } from "../../layers/ss7/sccp/address.ts";
import { pointCodeForms, pointCodeOf, type Variant } from "../../layers/ss7/sccp/variant.ts";
import { integerFrom } from "../flags.ts";

export interface LinkFlags {
  host: string;
  port: number;
  transport: "tcp" | "sctp";
  localAddress?: string;
  localPort?: number;
  routingContext?: number;
  variant: Variant;
  opc: string;
  dpc: string;
  networkIndicator: number;
}

export interface PeerFlags extends LinkFlags {
  ssn: number;
  scfAddress: string;
  serviceKey: number;
  defaultHandling: Csi["defaultHandling"];
  tssf: number;
}

export function matching(form: RegExp, description: string): (text: string) => string {
  return (text) => {
    if (!form.test(text)) throw new InvalidArgumentError(`It must be ${description}.`);
    return text;
  };
}

export const internationalNumber = matching(/^\+\d{1,15}$/, '"+" and up to 15 digits');

export function secondsFrom(least: number, most: number): (text: string) => number {
  return (text) => {
    const seconds = /^\d+(\.\d{1,3})?$/.test(text) ? Number(text) : Number.NaN;
    if (seconds >= least && seconds <= most) return seconds;
    throw new InvalidArgumentError(`It must be a number of seconds from ${least} to ${most}.`);
  };
}

export const milliseconds = (seconds: number): number => Math.round(seconds * 1000);

export function addPeerFlags(command: Command): Command {
  command
    .optionsGroup("The gsmSCF:")
    .option("--scf-address <number>", "its global title", internationalNumber, "+999000001")
    .option("--service-key <key>", "the service to ask for", integerFrom(0, 2 ** 31 - 1), 1)
    .addOption(
      new Option("--default-handling <what>", "what to do if it fails")
        .choices(["release", "continue"])
        .default("release"),
    )
    .option("--tssf <seconds>", "how long to wait for its instructions", secondsFrom(0.1, 60), DEFAULT_TSSF / 1000);
  return addLinkFlags(command).option(
    "--ssn <number>",
    "CAP's subsystem number, at both ends",
    integerFrom(2, 254),
    146,
  );
}

export function addLinkFlags(command: Command): Command {
  return command
    .optionsGroup("The M3UA link:")
    .addOption(new Option("--transport <name>", "what carries it").choices(["tcp", "sctp"]).default("tcp"))
    .option("--host <host>", "the peer's host, or a gateway's; for SCTP, IP addresses with commas", "127.0.0.1")
    .option("--port <port>", "its port", integerFrom(1, 65535), 2905)
    .option("--local-address <ip>", "our address; for SCTP, several with commas")
    .option("--local-port <port>", "our port, if the peer knows us by it", integerFrom(1, 65535))
    .option("--routing-context <number>", "the routing context, if it needs one", integerFrom(0, 2 ** 32 - 1))
    .addOption(new Option("--variant <name>", "of point codes and addresses").choices(["itu", "ansi"]).default("itu"))
    .option("--opc <code>", "our point code, as a number or like 2-100-5", "2")
    .option("--dpc <code>", "the peer's point code", "1")
    .option("--network-indicator <number>", "0 is international and 2 national", integerFrom(0, 3), 2);
}

/** A link that is lost is opened again, as a switch would. */
export function linkOf(flags: LinkFlags): ConnectOptions {
  const { port, transport, localPort, routingContext, variant } = flags;
  const addresses = { host: flags.host.split(","), localAddresses: flags.localAddress?.split(",") };
  return { ...addresses, port, transport, localPort, routingContext, variant, reconnect: true };
}

export function originOf(flags: LinkFlags & { ssn: number }, address: string): SetUp["origin"] {
  const { variant, networkIndicator, ssn } = flags;
  const pointCode = (flag: "opc" | "dpc"): number => {
    const code = pointCodeOf(flags[flag], variant);
    if (code === undefined) throw new Error(`--${flag} must be ${pointCodeForms(variant)}`);
    return code;
  };
  return { local: addressOf(address, ssn), opc: pointCode("opc"), dpc: pointCode("dpc"), networkIndicator, sls: 0 };
}
