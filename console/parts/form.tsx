// Forms whose draft is a request's body. The API does all the checking, and each of its errors goes to its field.
import type { JSX, RefObject } from "preact";
import { useEffect, useId, useRef, useState } from "preact/hooks";
import { ProblemError } from "../../client/index.ts";
import { reasonOf } from "../api.ts";
import { capital } from "../format.ts";
import type { Children } from "./layout.tsx";

export type Path = (string | number)[];
type Json = Record<string | number, unknown>;

export interface Draft {
  value: Json;
  /** It has been changed since it was loaded or sent. */
  changed: boolean;
  get(path: Path): unknown;
  set(path: Path, value: unknown): void;
  /** By the API's names for the fields. */
  errors: Map<string, string>;
}

export interface Sending extends Draft {
  element: RefObject<HTMLFormElement | null>;
  busy: boolean;
  result?: { failed: boolean; text: string };
  /** `send` resolves to what to tell the user. */
  submit(send: (body: never) => Promise<string | undefined>): Promise<void>;
}

/** As the API writes it: voice[0].bandPrices["off-peak"]. */
export const nameOf = (path: Path): string =>
  path
    .map((key) => (typeof key === "number" || /[^\w$]/.test(key) ? `[${JSON.stringify(key)}]` : `.${key}`))
    .join("")
    .replace(/^\./, "");

/** At a path, or within it. */
export const hasError = ({ errors }: Draft, path: Path): boolean =>
  [...errors.keys()].some((field) => field.startsWith(nameOf(path)));

/** An object or list that is left empty goes altogether, unless it is itself in a list. */
function withValue(parent: unknown, [key, ...rest]: Path, value: unknown): unknown {
  if (key === undefined) return value;
  const child = withValue((parent as Json | undefined)?.[key], rest, value);
  if (Array.isArray(parent)) return parent.with(key as number, child ?? {});
  const kept = Object.entries({ ...(parent as Json), [key]: child }).filter(
    ([, each]) => each !== undefined && !(Array.isArray(each) && !each.length),
  );
  return kept.length ? Object.fromEntries(kept) : undefined;
}

export function useForm(initial: object): Sending {
  const [{ value, changed }, setDraft] = useState({ value: initial as Json, changed: false });
  const [errors, setErrors] = useState(new Map<string, string>());
  const [result, setResult] = useState<Sending["result"]>();
  const [busy, setBusy] = useState(false);
  const sending = useRef(false);
  const element = useRef<HTMLFormElement>(null);
  useEffect(() => {
    if (result?.failed) element.current?.querySelector<HTMLElement>("[aria-invalid=true]")?.focus();
  }, [result]);
  return {
    value,
    changed,
    errors,
    element,
    busy,
    result,
    get: (path) => path.reduce<unknown>((parent, key) => (parent as Json | undefined)?.[key], value),
    set(path, next) {
      setDraft((draft) => ({ value: (withValue(draft.value, path, next) ?? {}) as Json, changed: true }));
      const name = nameOf(path);
      setErrors(new Map([...errors].filter(([field]) => field !== name && !field.startsWith(`${name}[`))));
      setResult(undefined);
    },
    async submit(send) {
      if (sending.current) return;
      sending.current = true;
      setBusy(true);
      setResult(undefined);
      try {
        const text = await send(value as never);
        setErrors(new Map());
        setDraft((draft) => ({ ...draft, changed: false }));
        setResult(text ? { failed: false, text } : undefined);
      } catch (error) {
        const faults = (error instanceof ProblemError && error.problem.errors) || [];
        setErrors(new Map(faults.map(({ field, detail }) => [field, detail])));
        setResult({ failed: true, text: reasonOf(error) });
      }
      sending.current = false;
      setBusy(false);
    },
  };
}

interface FormProps extends Children {
  form: Sending;
  action: string;
  send(body: never): Promise<string | undefined>;
  /** Another button. */
  beside?: JSX.Element;
}

export function Form({ form, action, send, beside, children }: FormProps): JSX.Element {
  const { result, busy } = form;
  function onSubmit(event: Event): void {
    event.preventDefault();
    void form.submit(send);
  }
  return (
    <form ref={form.element} onSubmit={onSubmit} noValidate>
      {children}
      <div class="submit">
        <button type="submit" class="primary" aria-disabled={busy}>
          {action}
        </button>
        {beside}
        <span role="status" class="success">
          {result?.failed === false && result.text}
        </span>
        <span role="alert" class="error">
          {result?.failed && result.text}
        </span>
      </div>
    </form>
  );
}

/** From what is typed to what is sent. What does not fit goes as it is, for the API to say why. */
const READERS = {
  text: (text: string): unknown => text.trim() || undefined,
  secret: (text: string): unknown => text.trim() || undefined,
  /** Empty is a value. */
  prefix: (text: string): unknown => text.replaceAll(" ", ""),
  digits: (text: string): unknown => text.replaceAll(" ", "") || undefined,
  number: (text: string): unknown => (/^\s*\d+(\.\d*)?\s*$/.test(text) ? Number(text) : text.trim() || undefined),
  list: (text: string): unknown => text.match(/[^\s,]+/g) ?? undefined,
  /** With * for the empty prefix. */
  prefixes: (text: string): unknown => text.match(/[^\s,]+/g)?.map((each) => (each === "*" ? "" : each)),
  time: (text: string): unknown => text || undefined,
};

export interface FieldSpec {
  label: string;
  kind?: keyof typeof READERS;
  hint?: string;
  placeholder?: string;
  /** Makes it a choice, of values and their labels. `false` is shown as `undefined` is. */
  options?: [value: unknown, label: string][];
}

const textOf = (value: unknown): string =>
  Array.isArray(value) ? value.map((each) => each || "*").join(", ") : String(value ?? "");

export function Field(props: FieldSpec & { form: Draft; path: Path; context?: string }): JSX.Element {
  const { form, path, label, context, kind = "text", hint, placeholder, options } = props;
  const id = useId();
  const [typed, setTyped] = useState<string>();
  const name = nameOf(path);
  const value = form.get(path);
  const error = [...form.errors].find(([field]) => field === name || field.startsWith(`${name}[`))?.[1];
  const shared = {
    id,
    name,
    "aria-invalid": Boolean(error),
    "aria-describedby": error || hint ? `${id}-note` : undefined,
  };
  return (
    <div class="field">
      <label for={id}>
        {context && <span class="unseen">{context}: </span>}
        {label}
      </label>
      {options ? (
        <select
          {...shared}
          value={options.findIndex(([each]) => (each ?? false) === (value ?? false))}
          onChange={({ currentTarget }) => form.set(path, options[currentTarget.selectedIndex]?.[0])}
        >
          {options.map(([, text], index) => (
            <option key={text} value={index}>
              {text}
            </option>
          ))}
        </select>
      ) : (
        <input
          {...shared}
          type={(kind === "secret" ? "password" : kind === "time" ? "datetime-local" : "text") as "text"}
          autocomplete="off"
          spellcheck={false}
          placeholder={placeholder}
          value={typed ?? textOf(value)}
          onInput={({ currentTarget }) => {
            setTyped(currentTarget.value);
            form.set(path, READERS[kind](currentTarget.value));
          }}
          onBlur={() => setTyped(undefined)}
          onKeyDown={({ key }) => key === "Enter" && setTyped(undefined)}
        />
      )}
      {(error || hint) && (
        <p id={`${id}-note`} class={error ? "error" : "hint"}>
          {error ? capital(error) : hint}
        </p>
      )}
    </div>
  );
}

/** Each key is a path, with dots. */
export function Fields({ form, of }: { form: Draft; of: Record<string, FieldSpec | false> }): JSX.Element {
  return (
    <div class="fields">
      {Object.entries(of).map(([key, spec]) => spec && <Field key={key} form={form} path={key.split(".")} {...spec} />)}
    </div>
  );
}

/** A refusal of the console's own, in the API's form. */
export const refusal = (field: string, detail: string): ProblemError =>
  new ProblemError({ status: 422, title: "", detail: `${field}: ${detail}`, errors: [{ field, detail }] });
