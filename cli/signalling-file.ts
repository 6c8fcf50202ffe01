// The file of `caravan start --config`.
import { SignallingConfig } from "../edge/config/signalling.ts";
import { YamlFile } from "../input/yaml/file.ts";

const SECTION = "signalling";

/** Takes a deployment's whole file too, and then reads only the section that has the same fields. */
export function readSignalling(file: string): SignallingConfig {
  const yaml = YamlFile.open(file);
  if (!yaml.has([SECTION])) return yaml.read(SignallingConfig);
  for (const field of Object.keys(SignallingConfig.in.shape)) {
    if (yaml.has([field]) && !yaml.has([SECTION, field])) yaml.fault([field], `belongs under ${SECTION}: indent it`);
  }
  return yaml.read(SignallingConfig, [SECTION]);
}
