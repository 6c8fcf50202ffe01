// Which barring programmes a call or a short message meets, by the countries that it involves.
import type { Countries } from "../../charging/dialling.ts";
import type { Barring, Odb } from "./call.ts";

export type Met = Partial<Record<Barring["service"] | Odb, boolean>>;

export function metIncoming({ home, visited }: Countries): Met {
  const abroad = visited !== home;
  return {
    baic: true,
    bicRoam: abroad,
    "allIC-CallsBarred": true,
    "roamingOutsidePLMNIC-CallsBarred": abroad,
    "roamingOutsidePLMNICountryIC-CallsBarred": abroad,
  };
}

/** Whatever the destination. */
export function metOutgoing({ home, visited }: Countries): Met {
  return { baoc: true, "allOG-CallsBarred": true, "roamingOutsidePLMNOG-CallsBarred": visited !== home };
}

/** By the destination's country. A zone is a country code's first digit. */
export function metTowards({ home, visited }: Countries, country: string | undefined = visited): Met {
  const international = country !== visited;
  const interzonal = country?.[0] !== visited?.[0];
  const notHome = country !== home;
  return {
    boic: international,
    boicExHC: international && notHome,
    internationalOGCallsBarred: international,
    "internationalOGCallsNotToHPLMN-CountryBarred": international && notHome,
    interzonalOGCallsBarred: interzonal,
    "interzonalOGCallsNotToHPLMN-CountryBarred": interzonal && notHome,
    "interzonalOGCallsAndInternationalOGCallsNotToHPLMN-CountryBarred": interzonal || (international && notHome),
  };
}
