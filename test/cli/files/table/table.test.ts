import { expect, test } from "vitest";
import { open, read } from "./support.ts";

const TEA = { rows: [{ item: "tea", price: "2" }], faults: [], notes: [] };

test.each([
  ["mapped headings, below a title", "Liste\nWare;Preis\ntea;2", { map: ["ware=item", "Preis=Price"] }],
  ["an unknown column that is ignored", "item,price,Levy\ntea,2,9", { ignore: ["levy"] }],
  ["a known column that is ignored", "item,price,fee\ntea,2,9", { ignore: ["Fee"] }],
  ["one of two headings for a column", "item,price,cost\ntea,9,2", { map: ["cost=price"] }],
  ["one of two that differ in a symbol", "item,Cost $,Cost €\ntea,9,2", { ignore: ["Cost $"] }],
  ["one of two that are alike", "item,price,price\ntea,9,2", { ignore: ["column B"] }],
  ["a heading with an equals sign", "item,a=b\ntea,2", { map: ["a=b=price"] }],
  ["columns by their letters", "Ware,Preis\ntea,2", { map: ["column A=item", "column B=price"] }],
  ["a file with no header", "tea,2\n", { map: ["column A=item", "column B=price"] }],
])("reads %s", async (_, content, flags) => {
  expect(await read(content, flags)).toEqual(TEA);
});

test("a header of two rows is joined, and may have its unit in the second", async () => {
  expect((await read("Item,Price,Price\n,net,setup\ntea,2,1")).rows).toEqual([{ item: "tea", price: "2", fee: "1" }]);
  const table = await open("In force from March\nItem,Price\n,(USD)\ntea,2");
  expect(table.columns.get("price").unit).toBe("USD");
  expect(table.above).toEqual([{ number: 1, cells: ["In force from March"] }]);
});

test("a currency in a heading counts, also where the heading is mapped", async () => {
  expect((await open("item,Price ($)")).columns.get("price").unit).toBe("$");
  const table = await open("item,Preis (USD),Alt (old)", { map: ["Preis (USD)=price", "Alt (old)=extra.Old"] });
  expect([table.columns.get("price").unit, table.columns.get("extra.Old").unit]).toEqual(["USD", undefined]);
});

test("an unknown column in doubt is one fault, with the flags that settle it", async () => {
  expect(await read("item,Levy $,,Night levy,Note,price\ntea,,3,4,hot,2\nale,1,3,4,,2")).toMatchObject({
    faults: [
      'row 1: "column C" is not understood, and may be a price: row 2 has "3". Add --map "column C=COLUMN" or --ignore "column C"',
      'row 1: "Night levy" is not understood, and may be a price: row 2 has "4". Add --map "Night levy=COLUMN" or --ignore "Night levy"',
      `row 1: "Levy $" is not understood, and may be a price: row 3 has "1". Add --map 'Levy $=COLUMN' or --ignore 'Levy $'`,
    ],
    notes: ['row 1: columns that are ignored: "Levy $", "Night levy", "Note"'],
  });
});

test.each([
  ["item,price", { map: ["Levy=fee"] }, 'the headings are "item", "price". There is no heading "Levy" for --map'],
  ["item,price", { ignore: ["Levy"] }, 'There is no heading "Levy" for --ignore'],
  ["item,Preis", { map: ["Pries=price"] }, 'Row 1 has "item", "Preis". There is no heading "Pries" for --map'],
  ["item,Preis", {}, 'Row 1 has "item", "Preis". Add --map HEADING=COLUMN'],
  ["item,price", { map: ["price=levy"] }, 'there is no column "levy". The columns are item, price, fee, extra.NAME'],
  ["item,price", { map: ["price"] }, "must be HEADING=column"],
  ["item,price,x", { map: ["x=fee"], ignore: ["x"] }, 'say more than one thing of "x"'],
  ["item,price,cost", {}, "both stand for price. Add --ignore price or --ignore cost"],
  ["item,a,b", { map: ["a=price", "b=price"] }, "Map only one"],
  ["item,price\n1,2\n\nitem,price,fee\n3,4,5", {}, "has one table from row 1 and another from row 4"],
  ["item,price", { sheet: "Prices" }, "is no workbook"],
])("refuses %s with %j", async (content, flags, cause) => {
  await expect(open(content, flags)).rejects.toThrow(cause);
});

test("a list over several lines is one cell, but rows behind an open quotation mark are not", async () => {
  expect((await read('item,price\n"1, 2,\n3, 4",5')).rows).toEqual([{ item: "1, 2, 3, 4", price: "5" }]);
  expect((await read('item,price\n"1,0.2\n"3",0.4')).faults).toEqual([expect.stringContaining("not closed")]);
});
