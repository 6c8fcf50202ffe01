// The headings that carriers and billing systems write, in lower case and with only their letters and digits.
import { TARIFF_HEADINGS } from "../../importing.ts";
import { type Heading, keyOf, type Layout, synonyms } from "../../table/layout.ts";
import { doubtAbout } from "./doubts.ts";
import { unitInHeading } from "./units.ts";

export const BAND = "bandPrices.";
export const DESTINATION_COLUMNS = ["prefix", "areaCode", "countryCode", "npa", "shortCode", "apn"];
/** A row fills in one of them. */
export const PRICE_COLUMNS = ["price", "pricePerMinute", "pricePerMegabyte", "newPrice"];

/** The best comes first. */
const NAMES = `destinationname destination name dest codename ratename prefixname breakout breakoutname ziel destino
  destinationdescription description desc location zielnetz zielgebiet destinazione bezeichnung libellé descripción`.split(
  /\s+/,
);

const HEADINGS = {
  tariff: `${TARIFF_HEADINGS} ratedeck ratedeckid ratedeckname`,
  currency: "cur curr ccy currencycode währung devise moneda divisa",
  type: "kind service",
  visited: "roaming",
  terms: "",

  prefix: `prefixes code codes dialcode dialcodes diallingcode diallingcodes dialingcode dialingcodes dialprefix
    dialingprefix diallingprefix destinationprefix destinationprefixes destinationcode destinationcodes destcode
    destprefix fullcode completecode fullprefix breakoutcode numberprefix e164 e164prefix e164code digits numberingplan
    prefixfrom codefrom rangestart rangefrom firstprefix vorwahl vorwahlen präfix préfixe prefijo prefixo prefisso
    prefijos código códigos rufnummerngasse gasse zielvorwahl`,
  lastPrefix: "prefixto codeto rangeend rangeto",
  countryCode: `countrycodes cc countryprefix callingcode countrycallingcode countrydialcode countrydialingcode
    countrydiallingcode isdcode iddcode ländervorwahl landesvorwahl indicatif indicatifpays códigopaís
    códigodepaís`,
  areaCode: "areacodes citycode citycodes cityareacode areacitycode areaprefix ndc ortsvorwahl",
  npa: "npanxx 1npanxx npanxxx",
  nxx: "",
  shortCode: "shortcodes",
  apn: "accesspointname",
  origin: `origins originationprefix originationprefixes originprefix originprefixes origincode origincodes
    originationcode sourceprefix srcprefix srccode callerprefix anumberprefix calleridnumbers`,
  name: "",
  country: "countryname land pays país paese",

  price: `rate rates cost charge pricen nextprice unitprice callrate voicerate sellrate sellingrate sellprice
    sellingprice retailrate retailprice rateinitial ratecost defaultrate preis prix precio tarifa prezzo
    entgelt nettopreis preisnetto bruttopreis preisbrutto prixht prixttc tarifht tarifttc coste`,
  pricePerMinute: "minuterate minuteprice minutenpreis rpm prixàlaminute prezzoalminuto",
  pricePerMegabyte: "pricemb",
  firstPrice: "price1",
  currentPrice: `currentrate currentcost presentrate existingrate oldrate oldprice previousrate previousprice prevrate
    alterpreis ancienprix ancientarif precioanterior tarifaanterior`,
  newPrice: "newrate newcost futurerate futureprice neuerpreis nouveauprix nouveautarif nuevoprecio nuevatarifa",
  setupFee: `setup setupcharge setupcost setupprice callsetup callsetupfee callsetupcharge connectfee connectionfee
    connectcharge connectioncharge connectcost connectioncost connectionprice connfee connection flagfall callfee
    ratesurcharge verbindungsentgelt verbindungsgebühr einwahlgebühr fraisdeconnexion coûtdeconnexion miseenrelation
    coûtdemiseenrelation fraisdemiseenrelation establecimiento establecimientodellamada scattoallarisposta`,
  maxCost: `maximumcost maxcharge maximumcharge maxprice maximumprice maxcallcost maxcallcharge maximumcallcost
    maximumcallcharge cap callcap pricecap costcap`,

  firstIncrement: `initial initialincrement initincrement firstinterval initialinterval interval1 increment1 minimumduration
    minduration mindur initduration initialduration mintime minimumtime minimum minimumseconds minseconds minsec
    minimumincrement minincrement initblock initialblock firstblock initialperiod firstperiod firstpulse initialpulse
    initialbillingincrement firstbillingincrement initialseconds rateminimum sellrateminduration`,
  increment: `increments incr subsequent nextincrement billingincrement billingincrements billincrement interval intervals nextinterval
    intervaln incrementn interval2 increment2 subinterval subsequentinterval subsequentincrement additionalincrement
    additionalinterval billinginterval billingblock nextblock nextperiod billing billingstep step steps pulse nextpulse
    incdur incrementseconds rateincrement sellratebillingblock bitype takt taktung abrechnungstakt billingterms
    palier paliers incrément incremento`,
  graceSeconds: "grace gracetime graceperiod nochargetime ratenochargetime",

  effectiveFrom: `effective effectivedate effdate effectivedatetime effectiveon dateeffective validfrom validsince
    startdate datestart datefrom fromdate begindate activationdate activefrom rateeffectivedate gültigab
    futureeffectivedate neweffectivedate datedeffet datedapplication fechadevigencia fechaefectiva vigentedesde válidodesde`,
  effectiveTime: "efftime",
  effectiveTo: `effectiveuntil effectivetill effectiveenddate validto validuntil validtill validthrough enddate dateend
    dateto todate stopdate expirydate expirationdate expiry expiration expires gültigbis datedefin válidohasta`,
  timeZone: "tz",

  status: "ratestatus codestatus statut état estado stato",
  change: "changes ratechange pricechange changetype changeindicator changestatus indicator action trend änderung",
  blocked: "block isblocked barred forbidden gesperrt bloqué bloqueado",
  enabled: "active isactive aktiv actif activo",
  deleted: "discontinued",
};

type Known = keyof typeof HEADINGS;

const known = synonyms(
  Object.fromEntries(Object.entries(HEADINGS).map(([name, words]) => [name, words.replace(/\s+/g, " ")])),
) as (key: string) => Known | undefined;

export const isMoneyColumn = (name: string): boolean => /price|^setupFee$|^maxCost$/i.test(name);

/** A heading such as "Cost / Min", "Per Minute Cost" or "EUR/min". What is in brackets at its end is asked about apart. */
function amountColumn(heading: string): Known | undefined {
  const { per, rest, signs, hundredths } = unitInHeading(heading);
  if (!(per || signs.length || hundredths) || /[)\]]$/.test(heading)) return undefined;
  const name = rest ? known(keyOf(rest)) : per ? "price" : undefined;
  if (name !== "price") return name && isMoneyColumn(name) ? name : undefined;
  if (per === "call") return "setupFee";
  return typeof per === "number" ? "pricePerMinute" : per === "megabyte" ? "pricePerMegabyte" : name;
}

function isTariffPerMinute(heading: string): boolean {
  const { per, rest } = unitInHeading(heading);
  return per === 60 && /^tariff?$/.test(keyOf(rest));
}

const keyWithoutUnit = (heading: string): string => keyOf(heading.replace(/[([].*/, ""));

function columnOf(key: string, heading: string, all: readonly Heading[]): string | undefined {
  if (/^bandprices\.[\w.-]+$/i.test(heading)) return BAND + heading.slice(BAND.length);
  const has = (...names: string[]): boolean =>
    all.some(({ text, mapped }) => names.includes(mapped ?? known(keyOf(text)) ?? known(keyWithoutUnit(text)) ?? ""));
  if (key === "destination" && !has(...DESTINATION_COLUMNS)) return "prefix";
  if (NAMES.includes(key)) {
    const best = NAMES.find((name) => all.some(({ text, mapped }) => !mapped && keyWithoutUnit(text) === name));
    return key === best ? "name" : undefined;
  }
  if (key === "country" && all.some(({ text }) => keyOf(text) === "countryname")) return undefined;
  // "Tarif" names a tariff, but "Tarif (€/min)" is a price.
  if (isTariffPerMinute(heading)) return "pricePerMinute";
  if (key === "date") return has("effectiveFrom") ? undefined : "effectiveFrom";
  if (key === "time")
    return has("effectiveFrom") || all.some(({ text }) => keyOf(text) === "date") ? "effectiveTime" : undefined;
  const name = known(key.replace(/(?<=date|time|from)(utc|gmt)\d*$/, "")) ?? amountColumn(heading);
  if (name === "currentPrice" && key.startsWith("current") && !all.some(isLaterPrice)) return "price";
  return name;
}

function isLaterPrice({ text, mapped }: Heading): boolean {
  const stem = text.replace(/[([].*/, "");
  return PRICE_COLUMNS.includes(mapped ?? known(keyOf(stem)) ?? amountColumn(stem) ?? "");
}

/** "Terms" alone may head a carrier's small print. */
export const holdsOnlyTerms = (columns: string[]): boolean => columns.toSorted().join() === "tariff,terms";

export const deckLayout = (now: number): Layout => ({
  columns: [...Object.keys(HEADINGS), `${BAND}NAME`],
  columnOf,
  // A header without a price is refused later, with the columns to choose from.
  isHeader: (columns) => DESTINATION_COLUMNS.some((name) => columns.includes(name)) || holdsOnlyTerms(columns),
  expected: "the columns prefix and price",
  doubt: (key, cell, heading) => doubtAbout(key, cell, heading, now),
});
