// Whether a column that is not understood might change a price, by its heading and by what it holds.
import { startsLater } from "./calendar.ts";
import { meansBlocked, SPEAKS_OF_STATUS } from "./statuses.ts";
import { unitOf } from "./units.ts";

const wordsOf = (words: string): RegExp => new RegExp(words.trim().split(/\s+/).join("|"));

/** They describe a destination, route its calls, or keep the deck's books. */
const HARMLESS = wordsOf(`
  (?<!val|pa)id$ ^iso ^(s|sr|serial|row|line|item)?(no|nr)$ ^(row|line|index|ref|reference|version|sku)$
  ^(country|destination|dest|code|rate|prefix|zone|region|network|operator|carrier|ocn)?(name|description|desc)$
  ^(destination|dest|location|breakout|region|continent|state|province|city|zone|group|destinationgroup|ratecent(er|re))$
  ^(network|operator|carrier|provider|vendor|supplier|trunk|route|quality|product|servicelevel|category|tags?)$
  ^(number|line|phone|network|destination|route)type$ ^(lata|ocn|mcc|mnc|mccmnc|asr|acd|pdd)$
  ^(priority|precedence(level)?|weight|strip|prepend|leadstrip|trailstrip|suffix|techprefix|reliability|rateversion)$
  ^(date|last)?(created|modified|updated)(at|on|by|date)?$ ^issue(d|date)$`);
const FREE_TEXT = wordsOf("comment remark note info bemerkung kommentar hinweis remarque observaci");
/** They are harmless while they hold only 0 or no. */
const EXTRAS = wordsOf(
  "fee surcharge (dis)?connect discount tax vat markup included free mincharge minimumc exactmatch",
);
const PRICING = wordsOf(`
  rate price cost charge tarif amount peak inter intra weekend night band discount tax vat markup unit billing increment
  interval round origin caller ^ani ^cli direction jurisdiction date time ^days?$ weekday valid effective expir status
  preis entgelt gebühr gültig takt prix frais precio fecha`);

const NOTHING = /^([-0.,]+|no?|false|none|n\/?a|null)%?$/i;
const YES_OR_NO = /^(y|n|yes|no|true|false|x|ja|nein|oui|non|sí)$/i;
const INCREMENTS = /(?<![\d/.-])(1|6|1[025]|[236]0) ?[/+] ?(1|6|1[025]|[236]0)(?![\d/])/;
const SPEAKS_OF_CHARGES =
  /^(?=.*\d).*\b(fee|set-?up|connection|surcharge|per call|minimum)\b|\b(cents|per second|per call)\b/i;
const OTHER_USE =
  /^(sms|mms|data|incoming|inbound|(off.?)?peak|week(end|day)s?|mon.*fri.*|sat.*sun.*|nights?|evenings?|(haupt|neben)zeit|wochenende|heures (pleines|creuses))$/i;

const INCREMENTS_IN_WORDS = new RegExp(
  [
    /\b(bill|round)\w* (up )?(per|by the|in|to the (next|nearest))( full| whole| started)? minute/,
    /\b(?!1\b)\d+[- ]?(s|sec|second)s? (increment|step|interval|block|billing|minimum)/,
    /\b(increments?|steps|minimum( call)?( duration)?)( of| is|:)? (?!1\b)\d+ ?s(ec|\b)/,
    /minutentakt|angefangene minute|minute indivisible/,
  ]
    .map(({ source }) => source)
    .join("|"),
  "i",
);
const FEE =
  /\b(connect(ion)?|set[- ]?up|call|minimum( call)?) (fee|charge|cost)\b|\bflagfall|\b(per|each|every) call\b|\/ ?call\b|verbindungs(entgelt|gebühr)|\b(pro|je) (verbindung|anruf|gespräch)|par appel|mise en relation|frais de connexion|por llamada|establecimiento/i;
/** More than nothing, and no date or telephone number. */
const AMOUNT =
  /(?<![\d.,])(?!0+[.,]0+\b)\d{1,2}[.,]\d+(?![.,]?\d)|\p{Sc} ?[1-9]|[1-9]\d? ?(\p{Sc}|(c|ct|cents?|p|pence)\b)/iu;

export const speaksOfIncrements = (text: string): boolean => INCREMENTS.test(text) || INCREMENTS_IN_WORDS.test(text);
export const speaksOfFee = (text: string): boolean => FEE.test(text) && AMOUNT.test(text);

function isUnit(cell: string): boolean {
  const { rest, per, hundredths } = unitOf(cell);
  return !rest && Boolean(per || hundredths || /^(\p{Sc}|[A-Z]{3})$/u.test(cell));
}

function mayMatter(key: string, cell: string, now: number): boolean {
  if (SPEAKS_OF_STATUS.test(cell) || meansBlocked(cell)) return true;
  if (FREE_TEXT.test(key)) {
    return speaksOfIncrements(cell) || speaksOfFee(cell) || SPEAKS_OF_CHARGES.test(cell) || startsLater(cell, now);
  }
  if (HARMLESS.test(key)) return OTHER_USE.test(cell);
  if (EXTRAS.test(key)) return !NOTHING.test(cell);
  if (PRICING.test(key)) return true;
  // Words with a number among them, such as "Zone 1", only describe.
  const isFigure = /\d/.test(cell) && !/\p{L}{4}/u.test(unitOf(cell).rest);
  return isFigure || /\d[.,/:]\d|\b20\d\d\b/.test(cell) || YES_OR_NO.test(cell) || OTHER_USE.test(cell) || isUnit(cell);
}

export function doubtAbout(key: string, cell: string, heading: string, now: number): string | undefined {
  return heading !== "#" && mayMatter(key, cell, now) ? "may change a price" : undefined;
}
