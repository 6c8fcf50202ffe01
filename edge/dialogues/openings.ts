// The messages that opened this edge's dialogues. The answer to a copy would go to the transaction of its original, and
// might release that. A copy that comes to the other edge is found by the account, once the original has reserved.
import { hash } from "node:crypto";

export class Openings {
  readonly #digests = new Set<string>();
  readonly #byId = new Map<string, string>();

  /** Returns false for a copy of a message whose dialogue is still open. */
  add(id: string, hex: string): boolean {
    const digest = hash("sha1", hex, "base64");
    if (this.#digests.has(digest)) return false;
    this.#digests.add(digest);
    this.#byId.set(id, digest);
    return true;
  }

  remove(id: string): void {
    this.#digests.delete(this.#byId.get(id) ?? "");
    this.#byId.delete(id);
  }
}
