// What really happened at one node. A moment is a span, as a node that speaks REST cannot say when our SSF heard it.

export class Witness {
  /** The answer or acknowledgement, and the end. */
  began;
  ended;
  /** The number or APN that the node was last told to connect to. */
  sentTo;
  #kind;
  #count = 0;
  #cleared;

  constructor({ kind }) {
    this.#kind = kind;
  }

  get happened() {
    return this.#kind === "call" ? Boolean(this.began) : this.#count > 0;
  }

  /** A call counts whole tenths of a second, and data whole seconds. A leg that `lingers` lasts until it is cleared. */
  used(unit, lingers = false) {
    if (unit !== "seconds") return { least: this.#count, most: this.#count };
    const { began, ended = began } = this;
    if (!began) return { least: 0, most: 0 };
    const seconds = (time) => (this.#kind === "call" ? Math.floor(time / 100) / 10 : Math.floor(time / 1000));
    return {
      least: seconds(Math.max(0, ended.from - began.until)),
      most: seconds(Math.max(ended.until, lingers ? this.#cleared : 0) - began.from),
    };
  }

  /** Takes each event of the node's, and each instruction to it. */
  see({ type, event, instruction, octets, usage, tdp }, from, until = from) {
    if (event === "submitted" || event === "delivered") this.#count = 1;
    if (type === "gprsEvent") this.#count = Math.max(this.#count, octets ?? usage?.[0].octets ?? 0);
    if (instruction?.type === "connect") this.sentTo = instruction.destination ?? instruction.apn;
    if (event === "answer" || event === "acknowledgement" || tdp?.point.endsWith("Acknowledgement"))
      this.began ??= { from, until };
    if (instruction) this.#cleared = until;
    if (!this.began || !(event === "disconnect" || event === "detach" || instruction?.type.startsWith("release")))
      return;
    this.ended = { from: Math.min(from, this.ended?.from ?? from), until: this.ended?.until ?? until };
  }
}
