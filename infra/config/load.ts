import { YamlFile } from "../../input/yaml/file.ts";
import { CaravanConfig } from "./schema.ts";

export { ConfigError } from "../../input/yaml/file.ts";

export const loadConfig = (file: string): CaravanConfig => YamlFile.open(file).read(CaravanConfig);

export const parseConfig = (text: string, file: string): CaravanConfig => new YamlFile(text, file).read(CaravanConfig);
