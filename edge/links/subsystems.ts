// The remote subsystems that are out of service, and the tests that find them back in it (Q.714 5.2.2, 5.3).
import { covers } from "../../layers/ss7/m3ua/destinations.ts";
import type { PointCodeRange } from "../../layers/ss7/m3ua/parameters.ts";
import { MANAGEMENT_SSN } from "../../layers/ss7/sccp/management.ts";
import type { InService } from "./routing.ts";

/** T(stat.info) in milliseconds. */
const TEST_INTERVAL = 10_000;
/** Past this, a subsystem stays marked as allowed. */
const MAX_PROHIBITED = 1024;

const keyOf = (pointCode: number, ssn: number): number => pointCode * 256 + ssn;

export class RemoteSubsystems {
  readonly #prohibited = new Map<number, { pointCode: number; timer: NodeJS.Timeout }>();

  readonly inService: InService = (pointCode, { routeOn, ssn = 0 }) =>
    (routeOn === "ssn" && ssn === MANAGEMENT_SSN) ||
    !(
      this.#prohibited.has(keyOf(pointCode, MANAGEMENT_SSN)) ||
      (routeOn === "ssn" && this.#prohibited.has(keyOf(pointCode, ssn)))
    );

  /** `test` sends an SST. SSN 1 stands for the whole SCCP, which is taken as back if a test draws no DUPU (5.3.4.2). */
  prohibit(pointCode: number, ssn: number, test: () => void): void {
    const key = keyOf(pointCode, ssn);
    if (ssn === MANAGEMENT_SSN) this.#forget(key);
    if (this.#prohibited.has(key) || this.#prohibited.size >= MAX_PROHIBITED) return;
    let tests = 0;
    const timer = setInterval(
      () => (ssn === MANAGEMENT_SSN && tests++ > 0 ? this.#forget(key) : test()),
      TEST_INTERVAL,
    );
    this.#prohibited.set(key, { pointCode, timer });
  }

  /** A subsystem in service shows that its SCCP is too (5.3.3). */
  allow(pointCode: number, ssn: number): void {
    this.#forget(keyOf(pointCode, ssn));
    this.#forget(keyOf(pointCode, MANAGEMENT_SSN));
  }

  /** A signalling point that is accessible again has all its subsystems allowed (5.2.3). */
  resume(affected: PointCodeRange[]): void {
    for (const [key, { pointCode }] of this.#prohibited) {
      if (affected.some((range) => covers(range, pointCode))) this.#forget(key);
    }
  }

  close(): void {
    for (const key of this.#prohibited.keys()) this.#forget(key);
  }

  #forget(key: number): void {
    clearInterval(this.#prohibited.get(key)?.timer);
    this.#prohibited.delete(key);
  }
}
