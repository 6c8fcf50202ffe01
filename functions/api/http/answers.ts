// Answers as API Gateway takes them. Every failure is a problem document (RFC 9457).
import { STATUS_CODES } from "node:http";
import { PendingError } from "../../../layers/platform/accounts/adjustments.ts";
import { AccountNotEmptyError } from "../../../layers/platform/accounts/lifecycle.ts";
import { logger } from "../../../layers/platform/logger.ts";
import { ConflictError, TooLargeError } from "../../../layers/platform/store/store.ts";
import { UnknownTariffError } from "../../../layers/platform/subscribers/subscribers.ts";
import { RateError, TariffStateError } from "../../../layers/platform/tariffs/errors.ts";

export interface HttpAnswer {
  statusCode: number;
  headers: Record<string, string>;
  body?: string;
}

export interface FieldError {
  /** Such as "voice[0].prefix". */
  field: string;
  detail: string;
}

interface Extras {
  errors?: FieldError[];
  headers?: Record<string, string>;
}

/** A refusal whose message is fit for the client to read. */
export class Problem extends Error {
  override name = "Problem";
  readonly status: number;
  readonly extras: Extras;

  constructor(status: number, detail: string, extras: Extras = {}) {
    super(detail);
    this.status = status;
    this.extras = extras;
  }
}

const ERRORS_IN_DETAIL = 3;

/** `count` is how many faults there are, where `errors` holds only the first. */
export function invalid(status: 400 | 409 | 422, errors: FieldError[], count: number = errors.length): Problem {
  const named = errors.slice(0, ERRORS_IN_DETAIL).map(({ field, detail }) => `${field}: ${detail}`);
  if (count > named.length) named.push(`and ${count - named.length} more`);
  return new Problem(status, named.join("; "), { errors });
}

export const notFound = (what: string): Problem => new Problem(404, `There is no ${what}`);

/** The value, or else a 404. */
export function found<T extends object>(value: T | undefined, what: string): T {
  if (!value) throw notFound(what);
  return value;
}

export function jsonAnswer(statusCode: number, value: unknown): HttpAnswer {
  const headers = { "cache-control": "no-store", "x-content-type-options": "nosniff" };
  if (value === undefined) return { statusCode, headers };
  return { statusCode, headers: { ...headers, "content-type": "application/json" }, body: JSON.stringify(value) };
}

export function problemAnswer(error: unknown, requestId: string): HttpAnswer {
  const { status, message, extras } = problemOf(error, requestId);
  if (status >= 500) logger.error("A request failed", { requestId, error });
  const answer = jsonAnswer(status, { title: STATUS_CODES[status], status, detail: message, errors: extras.errors });
  return { ...answer, headers: { ...answer.headers, ...extras.headers, "content-type": "application/problem+json" } };
}

function problemOf(error: unknown, requestId: string): Problem {
  if (error instanceof Problem) return error;
  if (error instanceof UnknownTariffError) return invalid(422, [{ field: "tariff", detail: error.message }]);
  if (error instanceof AccountNotEmptyError) return new Problem(409, error.message);
  if (error instanceof TariffStateError) return new Problem(409, error.message);
  if (error instanceof RateError) {
    return invalid(422, [{ field: `items[${error.index}].${error.field}`, detail: error.message }]);
  }
  if (error instanceof TooLargeError) return new Problem(413, `This is too large to store: ${error.message}`);
  const headers = { "retry-after": "1" };
  if (error instanceof PendingError) {
    return new Problem(503, "The request may yet take effect. Send it again, under the same key", { headers });
  }
  if (error instanceof ConflictError) {
    return new Problem(503, "Other writers keep changing this item. Send the request again", { headers });
  }
  return new Problem(500, `The request failed. The log has the cause under ${requestId}`);
}
