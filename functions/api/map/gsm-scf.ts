// What an integrator asks as a gsmSCF: of our own HLR, or of another operator's.
import { z } from "zod";
import { titleOf } from "../../../layers/platform/global-titles.ts";
import type { Platform } from "../../../layers/platform/platform.ts";
import { invalid } from "../http/answers.ts";
import { E164, Imsi, ServiceKey } from "../http/fields.ts";
import { type Keyed, KeyHeader } from "../http/idempotency.ts";
import { route } from "../http/route.ts";
import { exchange, Outcome, routeTo } from "./exchange.ts";

const Fields = z.record(z.string(), z.unknown());
const identity = {
  imsi: Imsi.optional(),
  msisdn: E164.optional(),
  hlrAddress: E164.optional().describe("Another operator's HLR, or the MSISDN to find it by. Without it, ours answers"),
};
type Body = z.output<z.ZodObject<typeof identity>> & { gmlcAddress?: string };

function anyTime(
  platform: Platform,
  operation: "anyTimeInterrogation" | "anyTimeSubscriptionInterrogation" | "anyTimeModification",
  asked: Keyed<Body>,
): Promise<Outcome> {
  const { imsi, msisdn, hlrAddress, gmlcAddress, ...fields } = asked.body;
  if (!imsi === !msisdn) throw invalid(422, [{ field: "imsi", detail: "or else msisdn is required, but not both" }]);
  if (hlrAddress && gmlcAddress)
    throw invalid(422, [{ field: "gmlcAddress", detail: "cannot be given with hlrAddress" }]);
  const subscriberIdentity = imsi ? { imsi } : { msisdn };
  const argument = { subscriberIdentity, "gsmSCF-Address": titleOf(platform.globalTitles, "gsmScf"), ...fields };
  const title = hlrAddress ?? gmlcAddress;
  const way = title ? routeTo(platform, "gsmScf", hlrAddress ? "hlr" : "gmlc", title) : undefined;
  return exchange(platform, { operation, argument, imsi, route: way }, asked);
}

export const gsmScfRoutes = {
  anyTimeInterrogation: route({
    method: "POST",
    path: "/v1/any-time/interrogations",
    scope: "control",
    summary: "Ask an HLR or a GMLC for a subscriber's location and state",
    headers: KeyHeader,
    body: z.strictObject({ ...identity, gmlcAddress: E164.optional(), requestedInfo: Fields }),
    answer: Outcome,
    handle: (platform, asked) => anyTime(platform, "anyTimeInterrogation", asked),
  }),
  anyTimeSubscriptionInterrogation: route({
    method: "POST",
    path: "/v1/any-time/subscription-interrogations",
    scope: "control",
    summary: "Ask an HLR for a subscriber's forwarding, barring, CSIs or the phases of its serving nodes",
    headers: KeyHeader,
    body: z.strictObject({ ...identity, requestedSubscriptionInfo: Fields }),
    answer: Outcome,
    handle: (platform, asked) => anyTime(platform, "anyTimeSubscriptionInterrogation", asked),
  }),
  anyTimeModification: route({
    method: "POST",
    path: "/v1/any-time/modifications",
    scope: "provision",
    summary: "Have an HLR change a subscriber's forwarding, barring or the state of a CSI",
    headers: KeyHeader,
    body: z.strictObject({
      ...identity,
      "modificationRequestFor-CF-Info": Fields.optional(),
      "modificationRequestFor-CB-Info": Fields.optional(),
      "modificationRequestFor-CSI": Fields.optional(),
      "modificationRequestFor-ODB-data": Fields.optional(),
    }),
    answer: Outcome,
    handle: (platform, asked) => anyTime(platform, "anyTimeModification", asked),
  }),
  sendUssd: route({
    method: "POST",
    path: "/v1/ussd",
    scope: "control",
    summary: "Send a text to a handset by USSD, and wait for its acknowledgement or reply",
    headers: KeyHeader,
    body: z.strictObject({
      imsi: Imsi,
      hlrAddress: identity.hlrAddress,
      text: z.string(),
      expectReply: z.boolean().optional(),
      serviceKey: ServiceKey.optional().describe("The web service that goes on from the reply"),
    }),
    answer: Outcome,
    async handle(platform, asked) {
      const { imsi, hlrAddress, text, expectReply, serviceKey } = asked.body;
      if (serviceKey !== undefined && (await platform.catalogue.get("service", serviceKey))?.value.type !== "webhook") {
        throw invalid(422, [{ field: "serviceKey", detail: `there is no web service ${serviceKey}` }]);
      }
      const operation = expectReply ? "unstructuredSS-Request" : "unstructuredSS-Notify";
      const way = hlrAddress ? routeTo(platform, "gsmScf", "hlr", hlrAddress) : undefined;
      return exchange(platform, { operation, argument: { text }, imsi, route: way, serviceKey }, asked);
    },
  }),
};
