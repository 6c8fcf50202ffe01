// Routing with no configuration, by what each link's peer has shown of itself.
import type { ReturnCause } from "../../layers/ss7/sccp/message.ts";
import type { Route } from "../../layers/ss7/sccp/route.ts";
import type { Link } from "./link.ts";
import type { InService, Router, Way } from "./routing.ts";

/** Of each kind, for each link: all the point codes that ITU's 14 bits allow. */
const MAX_REMEMBERED = 2 ** 14;
/** Taken for a peer that has sent nothing yet. It is the simulator's. */
const USUAL_POINT_CODE = 2;

interface Shown {
  pointCodes: Set<number>;
  /** The point code that each calling title came from. */
  titles: Map<string, number>;
}

const NOTHING: Shown = { pointCodes: new Set(), titles: new Map() };

export class LearningRouter implements Router {
  readonly #links: ReadonlyMap<string, Link>;
  readonly #shown = new WeakMap<Link, Shown>();

  constructor(links: ReadonlyMap<string, Link>) {
    this.#links = links;
  }

  learn(link: Link, { remote, dpc }: Route, opc: number): void {
    const shown = this.#shown.get(link) ?? { pointCodes: new Set(), titles: new Map() };
    this.#shown.set(link, shown);
    if (shown.pointCodes.size < MAX_REMEMBERED) shown.pointCodes.add(opc).add(dpc ?? opc);
    if (remote.globalTitle && shown.titles.size < MAX_REMEMBERED) shown.titles.set(remote.globalTitle.digits, opc);
  }

  find(route: Route, inService: InService): Way | ReturnCause {
    const way = route.dpc === undefined ? this.#byTitle(route) : this.#byPointCode(route, route.dpc);
    if (!way) return "mtpFailure";
    return inService(way.dpc, way.called) ? way : "subsystemFailure";
  }

  #of(link: Link): Shown {
    return this.#shown.get(link) ?? NOTHING;
  }

  /** The newest link that the title has called from, or else the newest of all. */
  #byTitle({ remote: called }: Route): Way | undefined {
    const digits = called.globalTitle?.digits ?? "";
    const ways = [...this.#links.values()]
      .map((link) => {
        const { titles, pointCodes } = this.#of(link);
        const [first = USUAL_POINT_CODE] = pointCodes;
        return { link, called, dpc: called.pointCode ?? titles.get(digits) ?? first };
      })
      .filter(({ link, dpc }) => link.routeTo(dpc) !== "unavailable");
    return ways.findLast(({ link }) => this.#of(link).titles.has(digits)) ?? ways.at(-1);
  }

  /** The route's own link comes first, since several peers may use one point code. Equals share the load by SLS. */
  #byPointCode({ link: id, remote: called, sls }: Route, dpc: number): Way | undefined {
    const reaches = (link: Link): boolean => link.routeTo(dpc) !== "unavailable";
    const own = id === undefined ? undefined : this.#links.get(id);
    if (own && reaches(own)) return { link: own, dpc, called };
    const usable = [...this.#links.values()].filter(reaches);
    const fallbacks: ((link: Link) => boolean)[] = [
      (link) => this.#of(link).pointCodes.has(dpc),
      // A peer that has reconnected and not yet sent anything.
      (link) => this.#of(link) === NOTHING,
      // A gateway that we connected to leads to any point code until it says DUNA.
      (link) => link.model === "asp",
    ];
    for (const suits of fallbacks) {
      const candidates = usable.filter(suits);
      const link = candidates[sls % candidates.length];
      if (link) return { link, dpc, called };
    }
    return undefined;
  }
}
