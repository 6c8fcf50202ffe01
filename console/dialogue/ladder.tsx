// The ladder: a row for each input, with the messages that it brought and made, beside how the dialogue then stood.
import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import { capital, dateTime, duration, lookUp, plural, spaced } from "../format.ts";
import { Tree } from "../parts/layout.tsx";
import { causeText, type Dialogue, isSsf, type Message, peerOf, type TraceEntry } from "./explanation.ts";

interface Rung {
  at: string;
  messages: Message[];
  /** Absent where only the messages are kept. */
  entry?: TraceEntry;
}

const TIMERS = {
  Tssf: "for an instruction",
  Tcp: "the granted period",
  Tw: "until the warning tone",
  Tccd: "for the next grant",
  Tsw: "until the tariff switch",
  TNRy: "for an answer",
  Tsilence: "for a word from the switch",
  silence: "until an ActivityTest",
  report: "for the next charging report",
  period: "the granted period",
  closing: "for the last reports",
  service: "for the web service",
  estimate: "for the result",
  invoke: "for an operation's result",
};

/** Messages and trace entries are each kept only at the start and the end, so either may be there without the other. */
function rungsOf({ messages, moments }: Dialogue): Rung[] {
  const told = new Set(moments.flatMap((entry) => entry.messages));
  const rungs: Rung[] = moments.map((entry) => ({
    at: entry.at,
    entry,
    messages: messages.filter(({ number }) => entry.messages.includes(number)),
  }));
  const gap = moments.findIndex(({ skipped }) => skipped);
  const untold = messages.filter(({ number }) => !told.has(number)).map((each) => ({ at: each.at, messages: [each] }));
  return rungs.toSpliced(Math.max(0, gap), 0, ...untold);
}

function Arrow({ message, rightwards }: { message: Message; rightwards: boolean }): JSX.Element {
  const { tcap, words = [], error, hex, direction } = message;
  const [opened, setOpened] = useState(false);
  const { components = [], ...transaction } = tcap ?? {};
  return (
    <details class={`message ${rightwards ? "rightwards" : "leftwards"}`} onToggle={() => setOpened(true)}>
      <summary>
        <span class="arrow">
          <span>
            <span class="unseen">{direction === "in" ? "Received" : "Sent"} </span>
            {message.number} · {capital(tcap?.message ?? "undecodable")}
          </span>
        </span>
        {words.map(({ name, details }, index) => (
          <span key={index} class="operation">
            <b>{capital(name)}</b> <span>{details.replaceAll("\n", "; ")}</span>
          </span>
        ))}
        {error && <span class="operation error">{error}</span>}
      </summary>
      {opened && (
        <div class="decoded">
          {tcap && <h3>TCAP</h3>}
          {tcap && <Tree value={transaction} />}
          {components.map((component, index) => (
            <div key={index}>
              <h3>{capital(words[index]?.name ?? "")}</h3>
              <Tree value={component} />
            </div>
          ))}
          <h3>{plural(hex.length / 2, "octet")}</h3>
          <code class="muted">{hex.replace(/..(?!$)/g, "$& ")}</code>
        </div>
      )}
    </details>
  );
}

function Cell({ label, children }: { label: string; children: ComponentChildren }): JSX.Element {
  return (
    <div class="cell">
      <span class="label">{label}</span>
      <div>{children}</div>
    </div>
  );
}

function Armed({ entry, before, on }: { entry: TraceEntry; before?: TraceEntry; on: string }): JSX.Element {
  const nameOf = (edp: TraceEntry["armed"][number]): string => `${edp.event}/${edp.on}/${edp.request}`;
  const known = new Set(before?.armed.map(nameOf));
  // Only a disconnect can be on either leg.
  const place = ({ event, on: id }: TraceEntry["armed"][number]): string =>
    id !== undefined && (on !== "leg" || event.endsWith("Disconnect")) ? ` ${on} ${id}` : "";
  if (!entry.armed.length) return <span class="muted">none</span>;
  return (
    <ul class="chips">
      {entry.armed.map((edp, index) => (
        <li key={index} class={known.has(nameOf(edp)) ? undefined : "new"}>
          {edp.event}
          {place(edp)} <abbr title={edp.request ? "A request" : "A notification"}>{edp.request ? "R" : "N"}</abbr>
        </li>
      ))}
    </ul>
  );
}

function Snapshot({
  entry,
  before,
  dialogue,
}: {
  entry: TraceEntry;
  before?: TraceEntry;
  dialogue: Dialogue;
}): JSX.Element {
  const { at, state, timers, held, spent } = entry;
  return (
    <>
      <div class={`cell state ${state.startsWith("Waiting") ? "waiting" : state.toLowerCase()}`}>
        <span class="label">State</span>
        <div class={state === before?.state ? "muted" : undefined}>{spaced(state)}</div>
      </div>
      <Cell label="Armed EDPs">
        <Armed entry={entry} before={before} on={dialogue.kind === "data" ? "PDP" : "leg"} />
      </Cell>
      <Cell label="Timers">
        {Object.entries(timers).map(([name, due]) => (
          <div
            key={name}
            class={before?.timers[name] === due ? "pair muted" : "pair"}
            title={lookUp(TIMERS, name.split("/")[0])}
          >
            <span>{name}</span>{" "}
            <span>{duration(Math.max(0, Math.round((Date.parse(due) - Date.parse(at)) / 1000)))}</span>
          </div>
        ))}
        {!Object.keys(timers).length && <span class="muted">none</span>}
      </Cell>
      <Cell label="Charge">
        {Object.entries({ held, spent }).map(
          ([name, amount]) =>
            Number(amount) > 0 && (
              <div key={name} class={before?.[name as "held"] === amount ? "pair muted" : "pair"}>
                <span>{name}</span> <span>{amount}</span>
              </div>
            ),
        )}
        {!Number(held) && !Number(spent) && <span class="muted">none</span>}
      </Cell>
    </>
  );
}

export function Ladder({ dialogue }: { dialogue: Dialogue }): JSX.Element {
  const rungs = rungsOf(dialogue);
  const ends = [peerOf(dialogue), dialogue.role === "MAP" ? "Caravan" : `Caravan's ${dialogue.role}`];
  const [left, right] = isSsf(dialogue) ? ends.toReversed() : ends;
  const missingBefore = ({ number }: Message): number =>
    number - 1 - (dialogue.messages.findLast((each) => each.number < number)?.number ?? 0);
  return (
    <div class="ladder">
      <div class="rung head">
        <span aria-hidden="true">Time</span>
        <div class="ends">
          <span>{left}</span>
          <span>{right}</span>
        </div>
        {["State", "Armed EDPs", "Timers", `Charge${dialogue.currency ? `, ${dialogue.currency}` : ""}`].map(
          (label) => (
            <span key={label} aria-hidden="true">
              {label}
            </span>
          ),
        )}
      </div>
      <ol>
        {rungs.map(({ at, messages, entry }, index) => (
          <li key={messages[0]?.number ?? `${at} ${index}`} class="rung">
            <time dateTime={at} title={dateTime(at)}>
              +{((Date.parse(at) - Date.parse(dialogue.startedAt)) / 1000).toFixed(3)} s
            </time>
            <div class="lane">
              {entry?.skipped && (
                <p class="gap">The states after {plural(entry.skipped, "earlier input")} are not kept</p>
              )}
              {entry && entry.cause !== "message" && (
                <p class={isSsf(dialogue) ? "event" : "event right"}>{causeText(entry.cause)}</p>
              )}
              {messages.map((message) => (
                <div key={message.number}>
                  {missingBefore(message) > 0 && (
                    <p class="gap">{plural(missingBefore(message), "message")} not kept</p>
                  )}
                  <Arrow message={message} rightwards={(message.direction === "out") === isSsf(dialogue)} />
                </div>
              ))}
            </div>
            {entry && <Snapshot entry={entry} before={rungs[index - 1]?.entry} dialogue={dialogue} />}
          </li>
        ))}
      </ol>
    </div>
  );
}
