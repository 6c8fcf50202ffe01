import { describe, expect, test } from "vitest";
import { refusal, startApi } from "../support.ts";

describe("services", () => {
  test("are put, listed, seen by calls and deleted", async () => {
    const api = await startApi();
    const service = { type: "prepaid", grantSeconds: 10, emergencyNumbers: ["110"], freeNumbers: ["+49800", "116117"] };
    await api.put("/v1/services/0", { type: "prepaid" });
    await api.put("/v1/services/7", { type: "prepaid" });
    await api.put("/v1/services/7", service);
    expect((await api.platform.catalogue.current())("service", 7)).toEqual(service);
    expect(await api.get("/v1/services/7")).toEqual({ serviceKey: 7, ...service });
    expect(await api.pages("/v1/services?limit=1")).toMatchObject([[{ serviceKey: 0 }], [{ serviceKey: 7 }]]);
    expect((await api.send("DELETE", "/v1/services/7")).status).toBe(204);
    expect((await api.send("GET", "/v1/services/7")).status).toBe(404);
  });

  test.each([
    [{ type: "postpaid" }, "type", '"prepaid"'],
    [{ grantSeconds: 9 }, "grantSeconds", "10 to 3600"],
    [{ freeNumbers: [""] }, "freeNumbers[0]", "short code"],
    [{ emergencyNumbers: ["+4"] }, "emergencyNumbers[0]", "digits"],
  ])("%j is refused", async (fields, field, detail) => {
    const { send } = await startApi();
    expect(await send("PUT", "/v1/services/1", { type: "prepaid", ...fields })).toMatchObject(
      refusal(422, field, detail),
    );
  });
});
