import type { SwitchSettings } from "../../camel/call/ssf/node.ts";
import type { DialledCsi } from "../../camel/subscription/call.ts";

/** A switch that an operator has registered. */
export interface Switch extends SwitchSettings {
  /** Where the instructions go that no request waits for, and what signs them. */
  url?: string;
  secret: string;
  /** What its InitialDPs call it, in place of this node's title. */
  mscAddress?: string;
  /** The serving network's dialled services, for a subscriber with no N-CSI. */
  nCsi?: DialledCsi;
}
