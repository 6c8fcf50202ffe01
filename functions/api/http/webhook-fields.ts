// Where a webhook goes, and what signs it as Standard Webhooks has it.
import { randomBytes } from "node:crypto";
import { z } from "zod";
import { text } from "./fields.ts";

export const WebhookUrl = z
  .url({ protocol: /^https?$/, error: "must be an http or https URL", abort: true })
  .max(2000)
  .refine((url) => !new URL(url).username && !new URL(url).password, "must have no user or password");

export const WebhookSecret = text(
  /^whsec_([A-Za-z0-9+/]{4}){8,21}([A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?$/,
  '"whsec_" and 24 to 65 bytes in base64',
);

export const newWebhookSecret = (): string => `whsec_${randomBytes(32).toString("base64")}`;
