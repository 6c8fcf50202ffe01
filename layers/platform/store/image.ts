// An item as DynamoDB holds it and its stream shows it. The one-machine host hands its changes on in the same shape.

import { parseValue } from "./format.ts";
import type { Item, Key } from "./store.ts";
import { ATTRIBUTES } from "./table.ts";

export type Image = Record<string, { S: string } | { N: string }>;

/** An image as it comes from DynamoDB, where any attribute may be of any type. */
export type ReadImage = Record<string, { S?: string; N?: string }>;

/** An item whose value is still JSON. */
export type RawItem = Item<string> & { format: number };

export function keyImage({ partition, sort }: Key): Image {
  return { [ATTRIBUTES.partition]: { S: partition }, [ATTRIBUTES.sort]: { S: sort } };
}

export function toImage(item: RawItem): Image {
  const image: Image = {
    ...keyImage(item),
    [ATTRIBUTES.version]: { N: String(item.version) },
    [ATTRIBUTES.format]: { N: String(item.format) },
    [ATTRIBUTES.value]: { S: item.value },
  };
  // TTL counts whole seconds. Rounding up never lets an item go early.
  if (item.expiresAt !== undefined) image[ATTRIBUTES.expires] = { N: String(Math.ceil(item.expiresAt / 1000)) };
  return image;
}

export function attributeOf(image: ReadImage, name: string, type: "S" | "N" = "S"): string {
  const text = image[name]?.[type];
  if (!text) throw new Error(`The image is no item of Caravan's: it lacks "${name}"`);
  return text;
}

export function keyOfImage(image: ReadImage): Key {
  return { partition: attributeOf(image, ATTRIBUTES.partition), sort: attributeOf(image, ATTRIBUTES.sort) };
}

export function fromImage<T>(image: ReadImage): Item<T> {
  const number = (name: string): number => Number(attributeOf(image, name, "N"));
  return {
    ...keyOfImage(image),
    version: number(ATTRIBUTES.version),
    value: parseValue(
      attributeOf(image, ATTRIBUTES.value),
      number(ATTRIBUTES.format),
      attributeOf(image, ATTRIBUTES.sort),
    ),
    expiresAt: image[ATTRIBUTES.expires] && number(ATTRIBUTES.expires) * 1000,
  };
}
