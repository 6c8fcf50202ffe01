// A price worked through, for the dialogue page and the price tester.
import type { ComponentChildren, JSX } from "preact";
import type { Answer } from "../../client/index.ts";
import type { Source } from "../../layers/charging/rating/tariff.ts";
import { clock, money, quantity, stepsText } from "../format.ts";
import type { Children } from "./layout.tsx";

export type Workings = NonNullable<Answer<"POST /v1/tariffs/{id}/quotes">["workings"]>;
export type Row = [what: string, how: ComponentChildren, amount?: string];

const PER = { seconds: "a minute", messages: "each", octets: "a megabyte" };

export const VersionLink = ({ to: { id, version }, children }: Children & { to: Source }): JSX.Element => (
  <a href={`#/tariffs/${id}/versions/${version}`}>{children}</a>
);

export function matchText({ prefix, apn }: Pick<Workings, "prefix" | "apn">): string {
  if (apn) return apn === "*" ? "for any APN" : `for the APN ${apn}`;
  return prefix ? `for ${prefix}` : "for any number";
}

function bandText({ from, band }: Workings["lines"][number]): string {
  if (!from) return "";
  if (!band) return `, from ${clock(from)}, outside the bands`;
  const holidays = band.dates ? ` of ${[...(band.days ?? []), ...band.dates].join(", ")}` : "";
  return `, from ${clock(from)}, in the band ${band.from}–${band.to} ${band.timeZone}${holidays}`;
}

export function rowsOf(workings: Workings): Row[] {
  const { name, unit, used, billed, covered, lines, setupFee, graceSeconds, maxCost } = workings;
  const rate = `${lines.length ? "The tariff's rate" : `${workings.price} ${PER[unit]}`} ${matchText(workings)}`;
  const rounding = billed === used || graceSeconds ? "" : `, rounded up to ${quantity(unit, billed)}`;
  const steps = stepsText(workings);
  const rows: (Row | false)[] = [
    name !== undefined && ["Destination", name],
    ["Rate", steps ? `${rate}, in steps of ${steps}` : rate],
    ["Used", `${quantity(unit, used)}${rounding}`],
    graceSeconds !== undefined && ["Grace time", `A call of up to ${graceSeconds} s is free`, "0.00"],
    covered > 0 && ["Bundles", `${quantity(unit, covered)} covered`, "0.00"],
    ...lines.map(
      (line): Row => [
        "Paid",
        `${quantity(unit, line.units)} at ${line.price} ${PER[unit]}${bandText(line)}`,
        line.amount,
      ],
    ),
    setupFee !== undefined && ["Set-up fee", "Once for the call", setupFee],
    maxCost !== undefined && ["Highest cost", `That comes to more than a call may cost, so it is cut to ${maxCost}`],
  ];
  return rows.filter((row) => row !== false);
}

export function Sum({ rows, total, currency }: { rows: Row[]; total: Row; currency?: string }): JSX.Element {
  const line = ([what, how, amount]: Row, unit?: string): JSX.Element => (
    <tr>
      <th scope="row">{what}</th>
      <td colSpan={amount ? 1 : 2}>{how}</td>
      {amount && <td class="numeric">{money(amount, unit)}</td>}
    </tr>
  );
  return (
    <table class="sum">
      <tbody>{rows.map((row) => line(row))}</tbody>
      <tfoot>{line(total, currency)}</tfoot>
    </table>
  );
}
