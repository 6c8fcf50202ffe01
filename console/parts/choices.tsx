// A notice with actions, each of which asks before it acts.
import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { Form, useForm } from "./form.tsx";
import type { Children } from "./layout.tsx";

export interface Choice {
  label: string;
  question: string;
  /** The label of the button that says yes. */
  confirmation: string;
  act(): Promise<unknown>;
}

function Question({ choice, done, cancel }: { choice: Choice; done(): Promise<void>; cancel(): void }): JSX.Element {
  const form = useForm({});
  const no = useRef<HTMLButtonElement>(null);
  // A second press of Enter then does no harm.
  useEffect(() => no.current?.focus(), []);
  async function send(): Promise<undefined> {
    await choice.act();
    await done();
  }
  const button = (
    <button type="button" ref={no} onClick={cancel}>
      Cancel
    </button>
  );
  return (
    <div class="notice warn" role="alertdialog" aria-label={choice.question}>
      <Form form={form} action={choice.confirmation} send={send} beside={button}>
        <p>{choice.question}</p>
      </Form>
    </div>
  );
}

export function Choices({ of, done, children }: Children & { of: Choice[]; done(): Promise<void> }): JSX.Element {
  const [chosen, setChosen] = useState<Choice>();
  return (
    <>
      <div class="notice live">
        <span>{children}</span>
        <div class="actions">
          {of.map((choice) => (
            <button key={choice.label} type="button" onClick={() => setChosen(choice)}>
              {choice.label}
            </button>
          ))}
        </div>
      </div>
      {chosen && <Question key={chosen.label} choice={chosen} done={done} cancel={() => setChosen(undefined)} />}
    </>
  );
}
