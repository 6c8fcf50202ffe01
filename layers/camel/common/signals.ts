// What goes into a step, and what comes out of it.
import type { Draw, Offer } from "../../charging/bundles.ts";
import type { Money } from "../../charging/money.ts";
import type { Route } from "../../ss7/sccp/route.ts";
import type { Invoke } from "../../ss7/tcap/component.ts";
import type { TcapMessage } from "../../ss7/tcap/message.ts";
import type { Indication } from "../../ss7/tcap/receive.ts";
import type { GapAnswer, GapQuestion } from "../call/ssf/call-gap.ts";
import type { CallEvent, SetUp, SwitchEffect } from "../call/ssf/node.ts";
import type { Order } from "../gprs/rules.ts";
import type { GatewayEffect, GprsEvent, GprsTrigger } from "../gprs/ssf/node.ts";
import type { Facts, MapErrand, MapQuestion, MapRequest } from "../map/signals.ts";
import type { SmsEffect, SmsEvent, SmsSetUp } from "../sms/ssf/node.ts";
import type { Profile } from "../subscription/profile.ts";
import type { Connection } from "./dialogue.ts";
import type { Batch } from "./scf/batch.ts";

/** Raise the dialogue's reservation to `want`, or as far as the credit goes; but not if that is under `atLeast`. */
export interface ReserveQuestion {
  type: "reserve?";
  imsi: string;
  currency: string;
  reservation?: number;
  want: Money;
  atLeast: Money;
  /** What to hold instead, where the account has bundles. It is a function so that both are held in one write. */
  withBundles?(offers: Offer[]): { draw?: Draw; want: Money; atLeast: Money };
  /** The charge is closed: hold nothing, and only answer what the bundles would cover. */
  settled?: boolean;
}

/** Something that a step must know before the dialogue is stored. Its answer is the next input. */
export type Question =
  | GapQuestion
  | MapQuestion
  /** Let this correlation id lead to the dialogue. */
  | { type: "correlate?"; correlationID: string }
  | { type: "profile?"; imsi?: string; serviceKey: number }
  | ReserveQuestion;

export type Answer =
  | GapAnswer
  | Facts
  | { type: "correlated" }
  | ({ type: "profile" } & Profile)
  | { type: "reserved"; reservation?: number; amount: Money; draw?: Draw };

export interface TimerInput {
  type: "timer";
  name: string;
  due: number;
}

/** SCCP returned a message of ours, or no link could take it. */
interface Undeliverable {
  type: "undeliverable";
  cause: string;
}

/** What an edge did about a message when it could not reach the dialogue's state machine. */
export interface Deed {
  /** How it disposed of the call, if it did. */
  handling?: "continue" | "release";
  /** The milliseconds of emergency time that it granted. */
  granted?: number;
  lastInvokeId?: number;
  /** Of a GPRS dialogue: the TCAP dialogue that it answered in, and the operations that it sent. */
  localId?: string;
  orders?: Order[];
  /** The edge could say nothing, and the peer may still be waiting. */
  unanswered?: boolean;
  /** The TCAP dialogue is over. */
  closed: boolean;
}

/** How a post went: a 2xx status with the answer's text, or why there was none. */
export interface Posted {
  type: "posted";
  number: number;
  status?: number;
  body?: string;
  failure?: string;
}

/** The input does not fit the dialogue. Nothing of the step is stored, and the caller is told why. */
export interface Refuse {
  type: "refuse";
  reason: string;
  /** The input would be wrong in any state. */
  invalid?: boolean;
  /** The part of the input that is at fault. */
  field?: string;
}

export type Input =
  | Posted
  /** Operations to send, from the operations route. */
  | { type: "operations"; batch: Batch }
  | { type: "fallback"; message?: TcapMessage; route: Route; deed: Deed }
  | { type: "message"; message: TcapMessage; route: Route }
  /** A message with a damaged transaction portion named this transaction (Q.774 table 7). */
  | { type: "damaged"; localId: string; reason: string }
  | (Undeliverable & { localId: string })
  | TimerInput
  | Answer
  | MapRequest
  | MapErrand
  | GprsTrigger
  | GprsEvent
  | SmsSetUp
  | SmsEvent
  | SetUp
  | CallEvent;

/** A message that passed TCAP's checks. After an End or Abort the connection is already idle. */
export interface Received {
  type: "received";
  connection: Connection;
  indications: Indication[];
  aborted?: string;
}

/** An input as a state machine sees it, once TCAP has done its part. */
export type Event =
  | Received
  /** Operations that an edge has already answered. With `opening`, they were the Begin's. */
  | { type: "fallback"; invokes: Invoke[]; opening: boolean; deed: Deed }
  /** Operations that came after their TCAP dialogue had ended. */
  | { type: "late"; invokes: Invoke[] }
  /** The timer of an operation of class 1 or 3 ran out. */
  | { type: "noResult"; connection: Connection; operation: string }
  | (Undeliverable & { connection: Connection })
  | Exclude<Input, { type: "message" | "fallback" | "damaged" | "undeliverable" }>;

export interface Send {
  type: "send";
  localId: string;
  message: TcapMessage;
}

export type Effect = Send | Question | Refuse | GatewayEffect | SmsEffect | SwitchEffect;
