import { exportedRates } from "../../../../cli/files/rates/export.ts";
import { importRates } from "../../../../cli/files/rates/import.ts";
import { fileOf, refusalOf, start } from "../support.ts";

export const voice = (prefix, pricePerMinute, firstIncrement = 1, increment = 1) => ({
  prefix,
  pricePerMinute,
  firstIncrement,
  increment,
});

/** It is noon on 2 March 2026. Decks go to the tariff "deck", which has `tariff`'s rates or does not exist yet. */
export async function startDecks(tariff?) {
  const { rig, api } = await start();
  if (tariff) await rig.put("/v1/tariffs/deck", { currency: "EUR", ...tariff });
  const load = (text, flags = {}, through = api) =>
    importRates(fileOf(text), { tariff: "deck", currency: "EUR", ...flags }, through, rig.clock.now);
  return {
    rig,
    api,
    load,
    refusal: async (text, flags?) => (await refusalOf(load(text, flags))).join("\n"),
    rates: async () => (await rig.get("/v1/tariffs/deck")).voice,
    /** Of a minute's call: its cost, "blocked", or nothing if no rate matches. */
    async cost(number, answeredAt?) {
      const { body } = await rig.send("POST", "/v1/tariffs/deck/quotes", {
        kind: "call",
        number,
        seconds: 60,
        answeredAt,
      });
      return body.blocked ? "blocked" : body.workings?.cost;
    },
    exported: async (flags = {}) =>
      (await Array.fromAsync(exportedRates({ tariff: "deck", ...flags }, api))).join("\n"),
  };
}

/** The voice rates of a new tariff made from the deck. */
export async function read(text, flags?) {
  const { load, rates } = await startDecks();
  await load(text, flags);
  return rates();
}

export const refusal = async (text, flags?) => (await startDecks()).refusal(text, flags);
