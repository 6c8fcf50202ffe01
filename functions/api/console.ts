// Serves the web console's files. They need no key: all that the console shows comes through the API.
import { type HttpAnswer, notFound, Problem } from "./http/answers.ts";

/** By path. */
export type ConsoleFiles = Record<string, { type: string; text: string }>;

/** The file that holds them in the Lambda layer, beside the function's entry. */
export const CONSOLE_BUNDLE = "console.json";

/** Its own scripts and styles, no other host, no frames, and no way to turn a string into markup. */
const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
].join("; ");

export const isConsolePath = (path: string): boolean => path === "/" || path.startsWith("/console/");

export function consoleAnswer(files: ConsoleFiles, method: string, path: string): HttpAnswer {
  const file = files[path];
  if (!file) throw notFound(`file ${path}`);
  const allow = "GET, HEAD";
  if (!["GET", "HEAD"].includes(method)) {
    throw new Problem(405, `This path takes ${allow}, not ${method}`, { headers: { allow } });
  }
  const headers = {
    "content-type": `${file.type}; charset=utf-8`,
    "content-security-policy": POLICY,
    // Every file but the page has a hash of its content in its name.
    "cache-control": path === "/" ? "no-cache" : "public, max-age=31536000, immutable",
    "cross-origin-opener-policy": "same-origin",
    "referrer-policy": "no-referrer",
    "x-content-type-options": "nosniff",
  };
  return { statusCode: 200, headers, body: file.text };
}
