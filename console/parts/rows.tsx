// A list in a draft, edited row by row. A long one is shown in part, and can be searched by its first column.
import type { JSX } from "preact";
import { useId, useState } from "preact/hooks";
import { number } from "../format.ts";
import { type Draft, Field, type FieldSpec, hasError, nameOf, type Path } from "./form.tsx";

const MOST_SHOWN = 20;

export type Columns = [Path, FieldSpec][];

/** The fields that few rows have. They are folded away, and `summary` says what a row has in them. */
export interface More {
  fields: Columns;
  summary(row: never): string;
}

interface Props {
  form: Draft;
  path: Path;
  title: string;
  /** What a row is called. */
  noun: string;
  columns: Columns;
  more: More;
  blank: object;
}

export function Rows({ form, path, title, noun, columns, more, blank }: Props): JSX.Element {
  const id = useId();
  const rows = (form.get(path) ?? []) as object[];
  const [filter, setFilter] = useState("");
  /** A row that is being worked on stays in sight, whatever the filter. */
  const [kept, setKept] = useState<number>();
  const [unfolded, setUnfolded] = useState<number>();
  const [keyPath = [], keySpec] = columns[0] ?? [];
  const rowName = (index: number): string => nameOf([...path, index]);
  const indexes = [...rows.keys()];
  const matches = indexes.filter((index) => String(form.get([...path, index, ...keyPath])).startsWith(filter));
  const first = new Set(matches.slice(0, MOST_SHOWN));
  const visible = indexes.filter((index) => first.has(index) || index === kept || hasError(form, [...path, index]));
  const focus = (selector: string): void =>
    void setTimeout(() => document.getElementById(id)?.querySelector<HTMLElement>(selector)?.focus());
  function add(): void {
    form.set(path, [...rows, blank]);
    setKept(rows.length);
    focus(".row:last-of-type input");
  }
  function remove(index: number): void {
    form.set(path, rows.toSpliced(index, 1));
    setKept(undefined);
    setUnfolded(undefined);
    focus(".add");
  }
  const fieldsOf = (index: number, fields: Columns): JSX.Element[] =>
    fields.map(([field, spec]) => (
      <Field
        key={nameOf(field)}
        form={form}
        path={[...path, index, ...field]}
        context={`${title}, ${noun} ${index + 1}`}
        {...spec}
      />
    ));
  return (
    <fieldset id={id} class="rows">
      <legend>{title}</legend>
      <button type="button" class="add quiet" onClick={add} aria-label={`${title}: add a ${noun}`}>
        Add a {noun}
      </button>
      {(rows.length > MOST_SHOWN || filter) && (
        <label class="filter">
          {keySpec?.label} begins with
          <input type="search" value={filter} onInput={({ currentTarget }) => setFilter(currentTarget.value.trim())} />
          <span role="status">
            {number(visible.length)} of {number(rows.length)} shown
          </span>
        </label>
      )}
      {visible.map((index) => {
        const faulty = more.fields.some(([field]) => hasError(form, [...path, index, ...field]));
        const open = faulty || index === unfolded;
        const summary = more.summary(rows[index] as never);
        return (
          <div key={index} class="row" onFocusIn={() => setKept(index)}>
            {fieldsOf(index, columns)}
            <div class="buttons">
              <button
                type="button"
                class="quiet"
                aria-expanded={open}
                onClick={() => setUnfolded(open ? undefined : index)}
                aria-label={`${title}: more of ${noun} ${index + 1}`}
              >
                More
              </button>
              <button
                type="button"
                class="quiet"
                onClick={() => remove(index)}
                aria-label={`${title}: remove ${noun} ${index + 1}`}
              >
                ✕
              </button>
            </div>
            {open && (
              <div class="more fields" onFocusIn={() => setUnfolded(index)}>
                {fieldsOf(index, more.fields)}
              </div>
            )}
            {!open && summary && <p class="hint">{summary}</p>}
            {form.errors.has(rowName(index)) && (
              <p class="error">
                This {noun} {form.errors.get(rowName(index))}
              </p>
            )}
          </div>
        );
      })}
    </fieldset>
  );
}
