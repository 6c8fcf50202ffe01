// Who may call a route. Challenges follow RFC 6750 3.
import { findApiKey, matchesHash, type Scope } from "../../../layers/platform/api-keys.ts";
import type { Platform } from "../../../layers/platform/platform.ts";
import { Problem } from "./answers.ts";

function refusal(status: 401 | 403, detail: string, ...attributes: string[]): Problem {
  const challenge = ['Bearer realm="caravan"', ...attributes].join(", ");
  return new Problem(status, detail, { headers: { "www-authenticate": challenge } });
}

/** Resolves to whether the key is an admin's. */
export async function authorise(
  platform: Platform,
  adminHash: string,
  authorization: string | undefined,
  scope: Scope,
): Promise<boolean> {
  const secret = /^Bearer +(\S.*)$/i.exec(authorization ?? "")?.[1];
  if (!secret) throw refusal(401, 'This route needs the header "Authorization: Bearer KEY"');
  if (matchesHash(secret, adminHash)) return true;
  const key = await findApiKey(platform, secret);
  if (!key) throw refusal(401, "The API key is wrong, or has been deleted", 'error="invalid_token"');
  const admin = key.scopes.includes("admin");
  if (admin || key.scopes.includes(scope)) return admin;
  const detail = `This route needs the scope "${scope}", and the key has only ${key.scopes.join(", ")}`;
  throw refusal(403, detail, 'error="insufficient_scope"', `scope="${scope}"`);
}
