// A tariff's versions: their list, and what may be done with one that is not in force.
import type { JSX } from "preact";
import { api } from "../api.ts";
import { dateTime, number, plural } from "../format.ts";
import { type Choice, Choices } from "../parts/choices.tsx";
import { Badge, Card, type Tone } from "../parts/layout.tsx";
import { PagedTable } from "../parts/table.tsx";
import { VersionLink } from "../parts/workings.tsx";
import type { Shown, Version } from "./reading.ts";

/** A release before versions stored it, and it cannot be discarded. */
const FORMAT_1_VERSION = 0;

const STATES: Record<Version["state"], [label: string, Tone]> = {
  current: ["in force", "good"],
  scheduled: ["scheduled", "live"],
  staged: ["staged", "warn"],
  earlier: ["earlier", "plain"],
};

export const State = ({ of: { state } }: { of: Version }): JSX.Element => (
  <Badge tone={STATES[state][1]}>{STATES[state][0]}</Badge>
);

const timeOf = (time: string | undefined): JSX.Element | undefined =>
  time ? <time>{dateTime(time)}</time> : undefined;

export function Versions({ shown: { id, version: own } }: { shown: Shown }): JSX.Element {
  return (
    <Card title="Versions" aside="Open one to look through it, to put it in force or to discard it.">
      <PagedTable
        load={(client, cursor) =>
          client.request("GET /v1/tariffs/{id}/versions", { params: { id }, query: { cursor, limit: 10 } })
        }
        version={own.version}
        columns={[
          {
            label: "Version",
            cell: ({ version }) =>
              version === own.version ? (
                <b>Version {version}</b>
              ) : (
                <VersionLink to={{ id, version }}>Version {version}</VersionLink>
              ),
          },
          { label: "State", cell: (version) => <State of={version} /> },
          { label: "Rates", numeric: true, cell: ({ rates }) => number(rates) },
          { label: "Made", cell: ({ createdAt }) => timeOf(createdAt) },
          { label: "In force from", cell: ({ effectiveFrom }) => timeOf(effectiveFrom) },
          { label: "Note", cell: ({ note }) => note },
        ]}
        empty="There are no versions."
      />
    </Card>
  );
}

/** A scheduled version is whole, so it takes away what was changed before its date. */
export function ScheduleNotice({ shown, loses }: { shown: Shown; loses: string }): JSX.Element | null {
  const [next] = shown.scheduled;
  if (!next) return null;
  return (
    <p class="notice warn">
      <span>
        <VersionLink to={{ id: shown.id, version: next.version }}>Version {next.version}</VersionLink> will replace the
        whole tariff at {timeOf(next.effectiveFrom)}, and will not have {loses}.
      </span>
    </p>
  );
}

const STANDINGS = {
  earlier: "This version is no longer in force.",
  scheduled: "This version is not in force yet.",
  staged: "This version has never been in force. Its import may be running, or may have been interrupted.",
};

function choicesOf({ id, version: { version, state, rates }, current, scheduled }: Shown): Choice[] {
  const params = { id, version };
  const next = scheduled.find((each) => each.version !== version);
  const activation: Choice = {
    label: state === "scheduled" ? "Put in force now" : "Put in force again",
    question: [
      `Put version ${version}, with ${plural(rates, "rate")}, in force now?`,
      current && `It replaces version ${current.version}, with ${plural(current.rates, "rate")}, which is kept.`,
      next && `Version ${next.version} will still replace it on its date.`,
    ].join(" "),
    confirmation: "Yes, put it in force",
    async act() {
      const body = { replaces: current?.version ?? null };
      await api().request("POST /v1/tariffs/{id}/versions/{version}/activation", { params, body });
    },
  };
  const consequences: Record<string, string> = {
    earlier: "Records that it priced keep their charges, but it can no longer be looked through.",
    scheduled: "It will not take effect.",
    staged: "An import that is still writing it will fail.",
  };
  const discarding: Choice = {
    label: "Discard",
    question: `Discard version ${version} and its ${plural(rates, "rate")} for good? ${consequences[state]}`,
    confirmation: "Yes, discard it",
    act: () => api().request("DELETE /v1/tariffs/{id}/versions/{version}", { params }),
  };
  // Only its import knows whether a staged version has all its rates.
  return [state !== "staged" && activation, version !== FORMAT_1_VERSION && discarding].flatMap((each) => each || []);
}

/** Says that the version shown is not the one in force, and offers to change that. */
export function Standing({ shown, done }: { shown: Shown; done(): Promise<void> }): JSX.Element | null {
  const { state } = shown.version;
  if (state === "current") return null;
  return (
    <Choices of={choicesOf(shown)} done={done}>
      {STANDINGS[state]} {!shown.current && "No version is, so the tariff prices nothing."}
    </Choices>
  );
}
