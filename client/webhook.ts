// Checks that a post came from Caravan, by its Standard Webhooks signature.
import type { z } from "zod";
import type { BatchBody, CapInstruction } from "../functions/api/dialogues/operations.ts";
import type { ServiceRequest as ServiceRequestBody } from "../functions/api/openapi/webhooks.ts";

/** What a service is sent, and what it answers or posts. */
export type ServiceRequest = z.output<typeof ServiceRequestBody>;
export type Batch = z.input<typeof BatchBody>;
export type Instruction = CapInstruction;

export class SignatureError extends Error {
  override name = "SignatureError";
}

/** An older post may be a replay. */
const TOLERANCE_SECONDS = 300;
const SIGNATURE = /(?<=^v1,| v1,)[A-Za-z0-9+/]{43}=/g;

const fromBase64 = (text: string): Uint8Array<ArrayBuffer> => Uint8Array.from(atob(text), (each) => each.charCodeAt(0));

/** Resolves to the body's JSON, or rejects with a SignatureError. `body` must be the text just as it came. */
export async function verifyWebhook<Body = ServiceRequest>(
  secret: string,
  headers: Headers | Record<string, string | string[] | undefined>,
  body: string,
  now: number = Date.now(),
): Promise<Body> {
  const header = (name: string): string =>
    String((headers instanceof Headers ? headers.get(name) : headers[name]) ?? "");
  const timestamp = header("webhook-timestamp");
  if (!(Math.abs(now / 1000 - Number(timestamp)) <= TOLERANCE_SECONDS)) {
    throw new SignatureError(`The webhook-timestamp is missing, or over ${TOLERANCE_SECONDS} seconds off`);
  }
  const hmac = { name: "HMAC", hash: "SHA-256" };
  const key = await crypto.subtle.importKey("raw", fromBase64(secret.replace(/^whsec_/, "")), hmac, false, ["verify"]);
  const signed = new TextEncoder().encode(`${header("webhook-id")}.${timestamp}.${body}`);
  for (const signature of header("webhook-signature").match(SIGNATURE) ?? []) {
    if (await crypto.subtle.verify(hmac, key, fromBase64(signature), signed)) return JSON.parse(body);
  }
  throw new SignatureError("The webhook-signature does not match");
}
