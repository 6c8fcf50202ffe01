import type { MapSettings } from "../../camel/subscription/map.ts";
import type { Platform } from "../platform.ts";

/** The catalogue has one entry of this kind. */
export const SETTINGS_ID = "settings";

export async function mapSettings({ catalogue }: Platform): Promise<MapSettings> {
  return (await catalogue.current())("map", SETTINGS_ID) ?? {};
}
