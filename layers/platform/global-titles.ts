// This node's addresses, for the dialogues that it begins.
import { CAP_SSN } from "../camel/common/operations.ts";
import { addressOf } from "../ss7/sccp/address.ts";
import type { Route } from "../ss7/sccp/route.ts";

export interface GlobalTitles {
  gsmScf: string;
  msc?: string;
  sgsn?: string;
  hlr?: string;
}

/** Ours when no configuration names others. +999000002 is left to the simulator. */
export const LOCAL_TITLES = { gsmScf: "+999000001", msc: "+999000003", sgsn: "+999000004", hlr: "+999000005" };

const SLS_VALUES = 16;

/** A role with no title of its own goes by the gsmSCF's. */
export const titleOf = (titles: GlobalTitles, role: keyof GlobalTitles): string => titles[role] ?? titles.gsmScf;

/** The edge finds the way when it sends, and puts in its configured point code and network. */
export function originOf(title: string, ssn = CAP_SSN): Omit<Route, "remote"> {
  return { local: addressOf(title, ssn), opc: 1, networkIndicator: 2, sls: Math.floor(Math.random() * SLS_VALUES) };
}
