// One tariff as it is now, or one of its versions.
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { api, useLoad } from "../api.ts";
import { dateTime, number } from "../format.ts";
import { useForm } from "../parts/form.tsx";
import { ButtonLink, Loaded, Page } from "../parts/layout.tsx";
import { Editor } from "./editor.tsx";
import { RateTable } from "./rates.tsx";
import { type Document, MOST_EDITED, MOST_ZONES, readSchedule, readShown, type Shown } from "./reading.ts";
import { create, replace } from "./saving.ts";
import { TermsCard } from "./terms.tsx";
import { PriceTester } from "./tester.tsx";
import { ScheduleNotice, Standing, State, Versions } from "./versions.tsx";

export function NewTariffPage(): JSX.Element {
  const form = useForm({ currency: "EUR", voice: [{ prefix: "" }] });
  return (
    <Page title="New tariff">
      <div class="beside">
        <Editor form={form} save={create} isNew />
      </div>
    </Page>
  );
}

function HowToChange({ shown }: { shown: Shown }): JSX.Element {
  return (
    <>
      <p>
        This tariff is too large for the form, which edits up to {number(MOST_EDITED)} rates and {MOST_ZONES} zones,
        within a megabyte. Change its rates with <code>caravan import rates FILE --tariff {shown.id}</code>, and its
        bands by importing a file with a <code>terms</code> column.
      </p>
      <ScheduleNotice shown={shown} loses="what is changed before then" />
    </>
  );
}

interface Props {
  shown: Shown;
  /** The address names the version. */
  pinned: boolean;
  onSaved(shown: Shown): void;
}

function Workbench({ shown, pinned, onSaved }: Props): JSX.Element {
  const { id, version, terms, document } = shown;
  const form = useForm(document ?? {});
  async function save(body: Document): Promise<string> {
    await replace(id, version.version, body);
    // The draft is always of the version that the next save will replace.
    const saved = await readShown(api(), id);
    form.set([], saved.document);
    onSaved(saved);
    return "Saved. Calls in progress keep their rates";
  }
  return (
    <div class="beside">
      {document ? (
        <Editor form={form} save={save}>
          <ScheduleNotice shown={shown} loses="what you save here" />
        </Editor>
      ) : (
        <TermsCard terms={terms}>{!pinned && version.state === "current" && <HowToChange shown={shown} />}</TermsCard>
      )}
      <PriceTester id={id} version={version} pinned={pinned} unsaved={form.changed} />
    </div>
  );
}

function TariffView({ id, version, done }: { id: string; version?: string; done(): Promise<void> }): JSX.Element {
  const loading = useLoad((client) => readShown(client, id, version), [id, version]);
  const [saved, setSaved] = useState<Shown>();
  const shown = saved ?? loading.value;
  const from = shown?.version.effectiveFrom;
  const lead = shown && (
    <>
      <State of={shown.version} />
      <span>
        Version {shown.version.version}
        {from && `, from ${dateTime(from)}`}
      </span>
    </>
  );
  const actions = version && <ButtonLink href={`#/tariffs/${id}`}>The tariff as it is now</ButtonLink>;
  return (
    <Page title={version ? `Tariff ${id}, version ${version}` : `Tariff ${id}`} lead={lead} actions={actions}>
      <Loaded from={{ ...loading, value: shown }}>
        {(shown) => (
          <>
            <Standing shown={shown} done={done} />
            <RateTable shown={shown} />
            <Workbench shown={shown} pinned={Boolean(version)} onSaved={setSaved} />
            <Versions shown={shown} />
          </>
        )}
      </Loaded>
    </Page>
  );
}

export function TariffPage({ id, version }: { id: string; version?: string }): JSX.Element {
  const [round, setRound] = useState(0);
  /** Shows the tariff afresh, unless it has gone with its last version. */
  async function done(): Promise<void> {
    const { current, scheduled } = await readSchedule(api(), id);
    location.hash = current || scheduled.length ? `#/tariffs/${id}` : "#/tariffs";
    if (!version) setRound(round + 1);
  }
  return <TariffView key={round} id={id} version={version} done={done} />;
}
