// Why a dialogue cost what it did: from the use and the rate to what left the balance.
import type { JSX } from "preact";
import { formatMoney, parseMoney } from "../../layers/charging/money.ts";
import { money, quantity, signed } from "../format.ts";
import { Card } from "../parts/layout.tsx";
import { type Row, rowsOf, Sum } from "../parts/workings.tsx";
import { type Dialogue, isSsf, nounOf } from "./explanation.ts";

function headlineOf(dialogue: Dialogue): string {
  const { endedAt, charge, currency, reservation, bundles, bill } = dialogue;
  if (isSsf(dialogue)) return "An SSF charges nothing. The gsmSCF's dialogue has the charge.";
  if (reservation) return `${money(reservation.amount, currency)} is reserved.`;
  if (Number(charge)) return `${money(charge as string, currency)} was taken from the balance.`;
  if (!endedAt) return "Nothing has been charged.";
  if (bundles) return "Bundles covered it, and no money was taken.";
  const grace = bill?.items.find(({ graceSeconds }) => graceSeconds)?.graceSeconds;
  if (grace) return `The call ended within the grace time of ${grace} s, so it cost nothing.`;
  const unused = bill && !bill.items.some(({ used }) => used) && !dialogue.estimated;
  return unused ? `Nothing was used, so the ${nounOf(dialogue)} cost nothing.` : "Nothing was charged.";
}

function notesOf({ estimated, bill, bundles = [], roaming, servingNode, currency }: Dialogue): string[] {
  const { from, by } = bill?.corrected ?? {};
  const notes = [
    Boolean(roaming) && `The subscriber was roaming, at ${servingNode}.`,
    ...bundles.map(({ id, unit, units }) => `Bundle ${id} gave ${quantity(unit, units)}.`),
    estimated &&
      "This is an estimate, as no final report came. One that comes within 15 minutes of the end corrects it.",
    from &&
      by &&
      `At first ${money(from, currency)} was taken. A late report corrected that by ${by.map(signed).join(" and ")}.`,
  ];
  return notes.filter((note) => typeof note === "string");
}

export function Cost({ dialogue }: { dialogue: Dialogue }): JSX.Element {
  const { bill, charge, unpaid, refundDue, currency, endedAt } = dialogue;
  const items = bill?.items.filter(({ used }) => used || !endedAt) ?? [];
  const rows: Row[] = items.flatMap(rowsOf);
  if (bill?.earlier) rows.push(["Earlier", "Contexts that are no longer listed", bill.earlier]);
  if (unpaid) rows.push(["Unpaid", "There was no credit for this", `-${unpaid}`]);
  if (refundDue) rows.push(["Refund due", "The account could no longer take this back", refundDue]);
  const soFar = items.reduce((sum, { cost }) => sum + parseMoney(cost), parseMoney(bill?.earlier ?? "0"));
  const total: Row = charge ? ["Charge", "", charge] : ["So far", "As of the latest report", formatMoney(soFar)];
  return (
    <Card title={endedAt ? "What it cost" : "What it costs"}>
      <p class="verdict">{headlineOf(dialogue)}</p>
      {rows.length > 0 && <Sum rows={rows} total={total} currency={currency} />}
      {notesOf(dialogue).map((note) => (
        <p key={note} class="muted">
          {note}
        </p>
      ))}
    </Card>
  );
}
