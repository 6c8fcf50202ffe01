// What a deck's columns of status and change do to a row's rate.
import { CellError } from "../../cells.ts";
import { keyOf, synonyms } from "../../table/layout.ts";
import type { Row } from "../../table/row.ts";

/** "priced" says only how the price has moved, and "pending" that it has yet to. */
type Status = "blocked" | "removed" | "open" | "pending" | "priced";

const statusNamed = synonyms<Status>({
  // Where a word could mean either, the calls are refused: a removal would let a shorter prefix price them.
  blocked: `block barred closed close forbidden prohibited suspended disabled inactive restricted unavailable
    notavailable notoffered notsupported unsupported noservice notinservice gesperrt inaktiv bloqué fermé
    interdit inactif bloqueado bloqueada cerrado inactivo bloccato`.replace(/\s+/g, " "),
  removed:
    "remove removal deleted delete deletion del discontinued withdrawn terminated expired gelöscht entfällt supprimé eliminado",
  open: "opened reopened active enabled unblocked unblock allowed available aktiv actif ouvert activo abierto attivo",
  pending: "future upcoming scheduled",
  priced: `increase increased inc decrease decreased dec reduced reduction unchanged nochange nochanges same
    none new added add addition change changed modified updated update current existing ok approved valid live published
    neu unverändert erhöhung senkung nouveau inchangé hausse baisse nuevo sincambios subida bajada`.replace(
    /\s+/g,
    " ",
  ),
});

function statusIn(text: string): Status | undefined {
  const key = keyOf(text).replace(
    /^(rate|price|code|prefix|destination)s?|(rate|price|code|prefix|destination)s?$/g,
    "",
  );
  const [, pending, rest = ""] = /^(pending|future)?(.*)$/.exec(key) ?? [];
  const status = statusNamed(rest || key);
  return pending && status === "priced" ? "pending" : status;
}

export const meansBlocked = (text: string): boolean => statusIn(text) === "blocked";

/** Within other words, such as a comment's. */
export const SPEAKS_OF_STATUS: RegExp =
  /\b(block(ed)?$|blocked|barred|closed|forbidden|suspended|disabled|inactive|delet(ed?|ion)|remov(ed?|al)|discontinued|withdrawn|prohibited|unavailable|no service|gesperrt|inaktiv|gelöscht|(bloqu|supprim|ferm)ée?s?|interdit|bloquead[oa]|eliminad[oa]|cerrad[oa]|bloccat[oa]|not (available|offered|supported|in service|routed?|send))(?!\w)/i;

function statusOf(text: string): Status {
  const status = /^[-=↑↓▲▼+]+$/.test(text) ? "priced" : statusIn(text);
  if (status) return status;
  throw new CellError("is not understood. Write blocked, deleted, active, new, increase, decrease or unchanged");
}

/** A column of changes may hold the difference itself, or a letter. D may be a decrease or a deletion. */
const changeOf = (text: string): Status =>
  /^([-+(]?\p{Sc}?\d[\d.,]* ?[%)]?|[inu]|nc|up|down)$/iu.test(text) ? "priced" : statusOf(text);

/** `word` is the status that a yes stands for. */
function isYes(text: string, word: Status): boolean {
  if (/^(y|yes|ja?|oui|s[ií]|true|wahr|vrai|t|1([.,]0+)?|x|on)\.?$/i.test(text) || statusIn(text) === word) return true;
  if (/^(n|no|nein|non|false|falsch|faux|f|0([.,]0+)?|-|off)\.?$/i.test(text)) return false;
  throw new CellError("must be yes or no");
}

export interface Standing {
  /** Nothing where the row leaves it as it is. */
  blocked?: boolean;
  removes: boolean;
  pending: boolean;
}

export function standingOf(row: Row): Standing {
  const said = [
    row.read("status", statusOf),
    row.read("change", changeOf),
    row.read("blocked", (text) => (isYes(text, "blocked") ? "blocked" : "open")),
    row.read("enabled", (text) => (isYes(text, "open") ? "open" : "blocked")),
    row.read("deleted", (text) => (isYes(text, "removed") ? "removed" : undefined)),
  ];
  const blocked = said.includes("blocked") || (said.includes("open") ? false : undefined);
  return { blocked, removes: !blocked && said.includes("removed"), pending: said.includes("pending") };
}
