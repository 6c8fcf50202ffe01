// Tables, and the API's lists page by page. On a narrow screen each row is a block of labelled values.
import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import type { Caravan } from "../../client/index.ts";
import { useLoad } from "../api.ts";
import { number } from "../format.ts";
import { Empty, Loaded } from "./layout.tsx";

export interface Column<Row> {
  label: string;
  cell(row: Row): ComponentChildren;
  numeric?: boolean;
  /** Its lines stay whole, where the screen has room. */
  unbroken?: boolean;
}

const classOf = ({ numeric, unbroken }: Column<never>): string | undefined =>
  numeric ? "numeric" : unbroken ? "unbroken" : undefined;

interface Shape<Row> {
  columns: Column<Row>[];
  empty: ComponentChildren;
}

export function Table<Row>({ columns, rows, empty }: Shape<Row> & { rows: Row[] }): JSX.Element {
  if (!rows.length) return <Empty>{empty}</Empty>;
  return (
    <table class="list">
      <thead>
        <tr>
          {columns.map((column) => (
            <th key={column.label} scope="col" class={classOf(column)}>
              {column.label}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map((row, index) => (
          <tr key={(row as { id?: string }).id ?? index}>
            {columns.map((column) => (
              <td key={column.label} data-label={column.label} class={classOf(column)}>
                {column.cell(row)}
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

interface PagerProps {
  status: string;
  previous: false | (() => void);
  next: false | (() => void);
}

function Pager({ status, previous, next }: PagerProps): JSX.Element {
  return (
    <div class="pager">
      <span role="status">{status}</span>
      <button type="button" aria-disabled={!previous} onClick={previous || undefined}>
        Previous
      </button>
      <button type="button" aria-disabled={!next} onClick={next || undefined}>
        Next
      </button>
    </div>
  );
}

/** Rows that are all at hand, `size` at a time. */
export function LongTable<Row>({ rows, size, ...shape }: Shape<Row> & { rows: Row[]; size: number }): JSX.Element {
  const [page, setPage] = useState(0);
  const pages = Math.ceil(rows.length / size);
  return (
    <>
      <Table {...shape} rows={rows.slice(page * size, (page + 1) * size)} />
      {pages > 1 && (
        <Pager
          status={`Page ${page + 1} of ${number(pages)}`}
          previous={page > 0 && (() => setPage(page - 1))}
          next={page + 1 < pages && (() => setPage(page + 1))}
        />
      )}
    </>
  );
}

interface Paging<Row> extends Shape<Row> {
  load(
    client: Caravan,
    cursor: string | undefined,
    signal: AbortSignal,
  ): Promise<{ items: Row[]; next: string | null }>;
  /** Loads again when this changes, and every so many milliseconds. */
  version?: unknown;
  every?: number;
}

export function PagedTable<Row>({ load, version, every, columns, empty }: Paging<Row>): JSX.Element {
  const [cursors, setCursors] = useState<string[]>([]);
  const cursor = cursors.at(-1);
  const page = useLoad(
    async (client, _, signal) => ({ ...(await load(client, cursor, signal)), from: cursor }),
    [cursor, version],
    () => every,
  );
  return (
    <Loaded from={page}>
      {({ items, next, from }) => (
        <>
          <Table columns={columns} rows={items} empty={from || next ? "Nothing on this page." : empty} />
          {(from || next) && (
            <Pager
              status={from === cursor ? `Page ${cursors.length + 1}` : `Loading page ${cursors.length + 1}…`}
              previous={cursor !== undefined && (() => setCursors(cursors.slice(0, -1)))}
              next={from === cursor && next !== null && (() => setCursors([...cursors, next]))}
            />
          )}
        </>
      )}
    </Loaded>
  );
}
