// The operator's side: a node for each use, and the signalling network, which keeps a log of each leg's messages.
import { Simulator } from "../../cli/simulate/simulator.ts";
import { LOCAL_TITLES } from "../../layers/platform/global-titles.ts";
import { decodeTcap } from "../../layers/ss7/tcap/message.ts";
import { Witness } from "./witness.ts";
import { scriptFor } from "./workload/scripts.ts";
import { SCF } from "./workload/setting.ts";

const reversed = ({ local, remote, opc, dpc, ...rest }) => ({
  ...rest,
  local: remote,
  remote: local,
  opc: dpc,
  dpc: opc,
});
const titleOf = ({ globalTitle }) => `+${globalTitle.digits}`;

const textOf = ({ message, otid = "", dtid = "", components }) =>
  `${message} ${otid}>${dtid} ${components.map((each) => JSON.stringify(Object.values(each))).join(" ")}`;

export class Peers {
  /** One for each InitialDP: a forwarded call has two. Each has its messages `up` to the gsmSCF, and `down`. */
  legs = [];
  #world;
  #options;
  /** By global title. */
  #nodes = new Map();

  /** `edges` gives the processes whose links are up, and `heldFor` what the account has set aside for a leg. */
  constructor(world, options) {
    this.#world = world;
    this.#options = options;
  }

  /** The leg at a node that has one of these transaction ids. */
  legAt(address, ...ids) {
    const { legs } = this.#nodes.get(titleOf(address));
    return legs.find((leg) => ids.some((id) => leg.ids.has(id))) ?? legs[0];
  }

  /** At most one use of a run may go over REST, as our own SSFs have one address. */
  async play(planned, client) {
    const world = this.#world;
    world.trace?.(`BEGINS ${JSON.stringify({ ...planned, subscriber: planned.subscriber.imsi })}`);
    const use = { ...planned, witness: new Witness(planned) };
    const node = { use, legs: [] };
    const script = scriptFor(use);
    if (use.rest) {
      this.#nodes.set(LOCAL_TITLES.msc, node).set(LOCAL_TITLES.sgsn, node);
      return client.play(use, script);
    }
    this.#nodes.set((use.msc ?? use.node).address, node);
    const simulator = new Simulator([146], ({ onMessage }) => {
      node.onMessage = onMessage;
      return { send: (data, route) => this.#carry(this.#log("up", data, route), data, route) };
    });
    const begun = world.now;
    const onEntry = (entry) => {
      use.witness.see(entry, begun + entry.time);
      if (!entry.message) world.trace?.(`${use.name} ${JSON.stringify(entry)}`);
    };
    await simulator.play(script, { realTime: true, onEntry });
  }

  /** An edge's `send`. */
  send = (data, route, alone) => {
    const world = this.#world;
    const { self: edge, faults } = world;
    const sent = this.#log(titleOf(route.remote) === SCF ? "up" : "down", data, route, alone);
    if (faults.isOut("links down")) return false;
    if (!faults.fire("message returned by SCCP")) return this.#carry(sent, data, route);
    world.after(world.random.between(1, 50), () => edge.edge.onReturn(data, "subsystem failure"));
    return true;
  };

  #log(direction, data, route, alone) {
    const address = direction === "up" ? route.local : route.remote;
    const node = this.#nodes.get(titleOf(address));
    const message = decodeTcap(data, node.context);
    const { otid, dtid, context, components } = message;
    node.context ??= context;
    const isNew =
      !node.legs.length || (components[0]?.operation === "initialDP" && !node.legs.some(({ ids }) => ids.has(otid)));
    if (isNew) this.#addLeg(node, components[0]);
    const leg = isNew ? node.legs.at(-1) : this.legAt(address, otid, dtid);
    for (const id of [otid, dtid]) if (id) leg.ids.add(id);
    const held = direction === "down" && this.#options.heldFor(leg);
    const sent = {
      message,
      sentAt: this.#world.now,
      by: this.#world.self,
      reached: [],
      arrivals: [],
      disturbed: true,
      alone,
      held,
    };
    this.#world.trace?.(
      `${direction === "up" ? "from" : "to"} ${leg.name}${alone ? ", alone" : ""}: ${textOf(message)}`,
    );
    // An edge tries a message again until a link takes it.
    const [before] = leg[direction].slice(-1);
    if (before?.data.equals(data) && direction === "up" && !before.carried) leg.up.pop();
    leg[direction].push(Object.assign(sent, { data }));
    return { sent, leg, node, direction };
  }

  #addLeg({ use, legs }, { argument }) {
    const forwarded = Boolean(use.forwardedTo) && argument.eventTypeBCSM === "collectedInfo";
    const name = forwarded ? `${use.name}, forwarded` : use.name;
    legs.push({ use, name, forwarded, role: forwarded ? "mf" : use.role, ids: new Set(), up: [], down: [] });
    this.legs.push(legs.at(-1));
  }

  #carry({ sent, leg, node, direction }, data, route) {
    const world = this.#world;
    const { faults, random, outside } = world;
    const place = leg[direction].length;
    const note = () => {
      world.trace?.(
        `arrives ${direction === "up" ? "from" : "at"} ${leg.name}: what left ${world.now - sent.sentAt} ms ago`,
      );
      if (!sent.arrivals.length && leg[direction].slice(place).some(({ arrivals }) => arrivals.length))
        faults.note("message overtaken");
      sent.arrivals.push(world.now);
    };
    const deliver = () => {
      if (direction === "down" && node.onMessage) {
        note();
        return node.onMessage(data, reversed(route));
      }
      const process = random.pick(...this.#options.edges());
      if (!process || faults.isOut("links down")) {
        sent.disturbed = true;
        return undefined;
      }
      note();
      sent.reached.push(process);
      return world.after(0, () => process.edge.onMessage(data, reversed(route)), process);
    };
    const late = () => random.between(1, random.pick(100, 3_000, 20_000));
    const dropped = faults.fire("message dropped");
    const delayed = !dropped && faults.fire("message delayed");
    const repeated = !dropped && faults.fire("message repeated");
    if (!dropped) world.after(delayed ? late() : 5, deliver, outside);
    if (repeated) world.after(5 + late(), deliver, outside);
    Object.assign(sent, { carried: true, disturbed: dropped || delayed || repeated });
    return true;
  }
}
