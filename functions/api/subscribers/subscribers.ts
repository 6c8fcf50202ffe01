import { z } from "zod";
import type { Subscriber } from "../../../layers/camel/subscription/profile.ts";
import { reviewAttachment } from "../../../layers/platform/data-sessions/attachment.ts";
import { deleteAndReview } from "../../../layers/platform/follow-up/reviews.ts";
import type { Platform } from "../../../layers/platform/platform.ts";
import { getSubscriber, listSubscribers, putSubscriber } from "../../../layers/platform/subscribers/subscribers.ts";
import { found, notFound } from "../http/answers.ts";
import { checkSameId, E164, Imsi, Name } from "../http/fields.ts";
import { listed, listOf, PageQuery, positionOf } from "../http/paging.ts";
import { route } from "../http/route.ts";
import { callCsis, callServices } from "./call-subscription.ts";
import { gprsCsis } from "./gprs-subscription.ts";
import { checkShortNumbers, mapCsis, mapServices } from "./map-subscription.ts";
import { smsCsis } from "./sms-subscription.ts";

export const SubscriberFields = z.strictObject({
  imsi: Imsi.optional(),
  msisdn: E164,
  tariff: Name,
  csi: z.strictObject({ ...callCsis, ...smsCsis, ...gprsCsis, ...mapCsis }).optional(),
  ...callServices,
  ...mapServices,
});

export const SubscriberBody = SubscriberFields.superRefine(checkShortNumbers);

export async function subscriberOf(platform: Platform, imsi: string): Promise<Subscriber> {
  return found(await getSubscriber(platform, imsi), `subscriber ${imsi}`);
}

const path = "/v1/subscribers/{imsi}";
const params = z.object({ imsi: Imsi });
const answer = SubscriberFields.extend({ imsi: Imsi });

export const subscriberRoutes = {
  listSubscribers: route({
    method: "GET",
    path: "/v1/subscribers",
    scope: "read",
    summary: "List subscribers, or find them by MSISDN or tariff",
    query: PageQuery.extend({ msisdn: E164.optional(), tariff: Name.optional() }),
    answer: listOf(answer),
    async handle(platform, { query: { limit, cursor, ...filter } }) {
      const range = { after: positionOf("subscribers", cursor), limit };
      const { subscribers, next } = await listSubscribers(platform, range, filter);
      return listed("subscribers", subscribers, next);
    },
  }),
  getSubscriber: route({
    method: "GET",
    path,
    scope: "read",
    summary: "Get a subscriber",
    params,
    answer,
    handle: (platform, { params: { imsi } }) => subscriberOf(platform, imsi),
  }),
  putSubscriber: route({
    method: "PUT",
    path,
    scope: "provision",
    summary: "Create or replace a subscriber",
    params,
    body: SubscriberBody,
    answer,
    async handle(platform, { params: { imsi }, body }) {
      checkSameId("imsi", body.imsi, imsi);
      const subscriber = { imsi, ...body };
      await putSubscriber(platform, subscriber);
      // The stream reports only changes, but a new subscriber may be a visitor who has a session.
      await reviewAttachment(platform, imsi);
      return subscriber;
    },
  }),
  deleteSubscriber: route({
    method: "DELETE",
    path,
    scope: "provision",
    summary: "Delete a subscriber whose balance is zero",
    params,
    async handle(platform, { params: { imsi } }) {
      if (!(await deleteAndReview(platform, imsi))) throw notFound(`subscriber ${imsi}`);
    },
  }),
};
