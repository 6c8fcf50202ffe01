// One dialogue, live or ended: first why it ended and what it cost, and then the evidence.
import type { JSX } from "preact";
import { useLoad } from "../api.ts";
import { dateTime, duration } from "../format.ts";
import { SimulationBanner } from "../pages/simulate.tsx";
import { ButtonLink, Card, Empty, Facts, Loaded, Page, Tree } from "../parts/layout.tsx";
import { VersionLink } from "../parts/workings.tsx";
import { Cost } from "./cost.tsx";
import { type Dialogue, destinationOf, explain } from "./explanation.ts";
import { Ladder } from "./ladder.tsx";
import { Outcome, titleOf } from "./summary.tsx";

/** An ended dialogue is still read now and then, for as long as a late report may correct it. */
function nextRead(dialogue: Dialogue | undefined): number | undefined {
  if (!dialogue) return undefined;
  if (!dialogue.endedAt) return 1000;
  return Date.now() - Date.parse(dialogue.endedAt) < 900_000 ? 10_000 : undefined;
}

const away = (time: string): string => duration(Math.round(Math.abs(Date.parse(time) - Date.now()) / 1000));

function Ending({ dialogue }: { dialogue: Dialogue }): JSX.Element {
  const { headline, notes } = explain(dialogue);
  const { imsi, startedAt, endedAt, tariff, tariffVersion: version, timers = {} } = dialogue;
  const [next] = Object.entries(timers).sort(([, one], [, other]) => one.localeCompare(other));
  const text = (value: unknown): string | undefined => (value === undefined ? undefined : String(value));
  return (
    <Card title={endedAt ? "Why it ended" : "Where it stands"}>
      <p class="verdict" role="status">
        {headline}
      </p>
      {notes.length > 0 && <p class="muted">{notes.join(" ")}</p>}
      <Facts
        of={{
          Subscriber: imsi && <a href={`#/subscribers/${imsi}`}>{imsi}</a>,
          Calling: text(dialogue.calling),
          Destination: dialogue.barredBy !== "tariff" && destinationOf(dialogue),
          Tariff: tariff && version !== undefined && (
            <VersionLink to={{ id: tariff, version }}>
              {tariff}, version {version}
            </VersionLink>
          ),
          Started: dateTime(startedAt),
          "Service key": text(dialogue.serviceKey),
          "CAMEL phase": text(dialogue.phase),
          "Serving node": text(dialogue.servingNode),
          Peer: text(dialogue.peer),
          Answered: !endedAt && Boolean(dialogue.answeredAt) && `${away(String(dialogue.answeredAt))} ago`,
          "Next timer": next && `${next[0]}, in ${away(next[1])}`,
        }}
      />
    </Card>
  );
}

export function DialoguePage({ id }: { id: string }): JSX.Element {
  const params = { id };
  const loading = useLoad((api) => api.request("GET /v1/dialogues/{id}", { params }), [id], nextRead);
  const known = loading.value;
  const others = useLoad((api) => api.request("GET /v1/dialogues/{id}/counterparts", { params }), [id, known?.endedAt]);
  const lead = known && (
    <>
      <Outcome of={known} /> <span>{known.role}</span> <code>{id}</code>
    </>
  );
  const actions = others.value?.counterparts.map((other) => (
    <ButtonLink key={other.id} href={`#/dialogues/${other.id}`}>
      The {other.role}'s side
    </ButtonLink>
  ));
  return (
    <Page title={known ? titleOf(known) : "Dialogue"} lead={lead} actions={actions}>
      <SimulationBanner dialogue={id} />
      <Loaded from={loading}>
        {(dialogue) => {
          const { messages: _messages, moments: _moments, bill: _bill, ...fields } = dialogue;
          return (
            <>
              <div class="columns">
                <Ending dialogue={dialogue} />
                {dialogue.role === "MAP" ? (
                  <Card title="Result">
                    {dialogue.result ? <Tree value={dialogue.result} /> : <Empty>None.</Empty>}
                  </Card>
                ) : (
                  <Cost dialogue={dialogue} />
                )}
              </div>
              <Card title="Ladder" aside="Open a message for its fields. R is a request, and N a notification.">
                <Ladder dialogue={dialogue} />
              </Card>
              <details class="card fold">
                <summary>All fields of the {dialogue.endedAt ? "record" : "dialogue"}</summary>
                <Tree value={fields} />
              </details>
            </>
          );
        }}
      </Loaded>
    </Page>
  );
}
