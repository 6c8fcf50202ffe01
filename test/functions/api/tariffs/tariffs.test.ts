import { describe, expect, test } from "vitest";
import { BASIC, IMSI, MSISDN, refusal, SUBSCRIBER, startApi, startWithSubscriber } from "../support.ts";

const rate = (fields) => ({ voice: [{ prefix: "", pricePerMinute: "0.60", ...fields }] });
const band = (from, to, days?) => ({ name: "peak", from, to, days });
const sms = (...prefixes) => ({ sms: prefixes.map((prefix) => ({ prefix, price: "0.05" })) });
const dated = (dates) => ({ sms: dates.map((effectiveFrom) => ({ prefix: "", price: "0.05", effectiveFrom })) });

describe("tariffs", () => {
  test("a full tariff comes back with its default increments, and can be put back as it came", async () => {
    const api = await startApi();
    const voice = { prefix: "+44", pricePerMinute: "0.60", setupFee: "0.10", bandPrices: { night: "0.000001" } };
    const tariff = {
      currency: "EUR",
      timeZone: "Europe/Berlin",
      bands: [
        { name: "night", from: "22:00", to: "06:00" },
        { name: "day", days: ["mon", "fri"], from: "06:00", to: "22:00" },
      ],
      voice: [voice],
      incoming: [{ prefix: "", pricePerMinute: "0", firstIncrement: 60, increment: 10 }],
      ...sms("", "+44", "11833"),
      data: [{ apn: "*", pricePerMegabyte: "0.10" }],
      roaming: [{ visited: ["+33", ""], ...sms("") }],
    };
    const expected = { id: "full", ...tariff, voice: [{ ...voice, firstIncrement: 1, increment: 1 }] };
    expect(await api.send("PUT", "/v1/tariffs/full", tariff)).toMatchObject({ status: 200, body: expected });
    expect(await api.get("/v1/tariffs/full")).toEqual(expected);
    expect(await api.send("PUT", "/v1/tariffs/full", expected)).toMatchObject({ status: 200, body: expected });
  });

  test.each([
    [{ currency: undefined }, "currency", "is required"],
    [{ currency: "eur" }, "currency", "ISO 4217"],
    [{ id: "other" }, "id", "as in the path"],
    [{ timeZone: "Europe/Atlantis" }, "timeZone", "IANA"],
    [rate({ pricePerMinute: 0.6 }), "voice[0].pricePerMinute", "a JSON number is binary"],
    [rate({ pricePerMinute: "0,60" }), "voice[0].pricePerMinute", "decimal string"],
    [rate({ pricePerMinute: "-1" }), "voice[0].pricePerMinute", "decimal string"],
    [rate({ pricePerMinute: `0.${"1".repeat(19)}` }), "voice[0].pricePerMinute", "18 decimals"],
    [rate({ pricePerMinute: undefined }), "voice[0].pricePerMinute", "is required"],
    [rate({ pricePerMinute: undefined, blocked: false }), "voice[0].pricePerMinute", "is required"],
    [rate({ graceSeconds: 61 }), "voice[0].graceSeconds", "0 to 60"],
    [rate({ maxCost: "0.00" }), "voice[0].maxCost", "above 0"],
    [rate({ name: "two\nlines" }), "voice[0].name", "on one line"],
    [rate({ effectiveFrom: "2030-01-01T00:00:00" }), "voice[0].effectiveFrom", "with its offset"],
    [rate({ effectiveFrom: "2030-01-01", effectiveTo: "2030-01-01T01:00:00+01:00" }), "voice[0].effectiveTo", "after"],
    [dated(["2030-01-01", "2030-01-01T01:00:00+01:00"]), "sms[1].prefix", "already at sms[0].prefix"],
    [dated(Array.from({ length: 33 }, (_, year) => `${2030 + year}-01-01`)), "sms[32].prefix", "more than 32"],
    [{ bands: [{ ...band("00:00", "24:00"), dates: ["02-30"] }] }, "bands[0].dates[0]", "must be a date"],
    [rate({ setupFee: "1000000.000001" }), "voice[0].setupFee", "at most 1000000"],
    [rate({ increment: 0 }), "voice[0].increment", "1 to 3600"],
    [rate({ increment: 1.5 }), "voice[0].increment", "1 to 3600"],
    [rate({ firstIncrement: 3601 }), "voice[0].firstIncrement", "1 to 3600"],
    [rate({ prefix: "0044" }), "voice[0].prefix", '"+" and digits'],
    [rate({ price: "1" }), "voice[0].price", "not a known field"],
    [rate({ bandPrices: { constructor: "1" } }), "voice[0].bandPrices.constructor", "not the name of a band"],
    [sms("+44", "", "+44"), "sms[2].prefix", "already at sms[0].prefix"],
    [{ data: ["Web", "web"].map((apn) => ({ apn, pricePerMegabyte: "1" })) }, "data[1].apn", "already"],
    [{ roaming: [{ visited: ["+33"] }, { visited: ["+33"] }] }, "roaming[1].visited[0]", "roaming[0].visited[0]"],
    [{ roaming: [{ visited: [""], ...sms("", "") }] }, "roaming[0].sms[1].prefix", "already"],
    [{ bands: [band("24:00", "06:00")] }, "bands[0].from", '"23:59"'],
    [{ bands: [band("08:00", "18:00"), band("17:59", "20:00")] }, "bands[1]", "overlaps bands[0]"],
    // Saturday night runs into the next week's Sunday.
    [{ bands: [band("05:00", "09:00", ["sun"]), band("22:00", "06:00", ["sat"])] }, "bands[0]", "on sun at 05:00"],
  ])("%j is refused", async (fields, field, detail) => {
    const { send } = await startApi();
    expect(await send("PUT", "/v1/tariffs/a", { ...BASIC, ...fields })).toMatchObject(refusal(422, field, detail));
    expect((await send("GET", "/v1/tariffs/a")).status).toBe(404);
  });

  test("the largest that fits a request comes back whole, in the order in which it was written", async () => {
    const { put, get } = await startApi();
    const voice = Array.from({ length: 16_000 }, (_, index) => ({
      prefix: `+${900_000_000 - index * 7}`,
      pricePerMinute: "0.600000",
    }));
    const answer = await put("/v1/tariffs/a", { currency: "EUR", voice, sms: [] });
    expect(await get("/v1/tariffs/a")).toEqual(answer);
  });

  test("the list comes in pages, and its cursor fits no other list", async () => {
    const api = await startApi();
    await Promise.all(["c", "a", "b"].map((id) => api.put(`/v1/tariffs/${id}`, BASIC)));
    await api.put("/v1/services/1", { type: "prepaid" });
    const [a, b, c] = ["a", "b", "c"].map((id) => ({ id, currency: "EUR" }));
    expect(await api.pages("/v1/tariffs?limit=2")).toEqual([[a, b], [c]]);
    const { next } = await api.get("/v1/tariffs?limit=1");
    expect(await api.send("GET", `/v1/services?cursor=${next}`)).toMatchObject(refusal(400, "cursor", "this list"));
  });

  test("one in use is deleted only by force, and its currency stays even then", async () => {
    const { send } = await startWithSubscriber();
    const dollars = () => send("PUT", "/v1/tariffs/basic", { ...BASIC, currency: "USD" });
    expect(await dollars()).toMatchObject(refusal(409, "currency", "from EUR"));
    const refused = { status: 409, body: { detail: expect.stringContaining(IMSI) } };
    expect(await send("DELETE", "/v1/tariffs/basic")).toMatchObject(refused);
    expect((await send("DELETE", "/v1/tariffs/basic?force=true")).status).toBe(204);
    expect((await send("DELETE", "/v1/tariffs/basic")).status).toBe(404);
    expect(await dollars()).toMatchObject(refusal(409, "currency", "from EUR"));
  });

  test("one that its subscribers have left is deleted without force", async () => {
    const api = await startWithSubscriber();
    await api.put("/v1/tariffs/plus", BASIC);
    await api.put(SUBSCRIBER, { msisdn: MSISDN, tariff: "plus" });
    expect((await api.send("DELETE", "/v1/tariffs/basic")).status).toBe(204);
  });
});
