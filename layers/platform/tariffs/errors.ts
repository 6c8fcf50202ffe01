import type { Source } from "../../charging/rating/tariff.ts";

/** A change that the state of a tariff or its version does not allow. The message is fit for whoever asked. */
export class TariffStateError extends Error {
  override name = "TariffStateError";
}

/** Another process may discard a version at any time after it has been found. */
export class DiscardedError extends TariffStateError {
  override name = "DiscardedError";

  constructor({ id, version }: Source) {
    super(`Version ${version} of ${id} has been discarded`);
  }
}

/** A rate that does not fit its version. The message finishes the sentence that the field's name begins. */
export class RateError extends Error {
  override name = "RateError";
  /** In its batch. */
  readonly index: number;
  readonly field: string;

  constructor(index: number, field: string, message: string) {
    super(message);
    this.index = index;
    this.field = field;
  }
}
