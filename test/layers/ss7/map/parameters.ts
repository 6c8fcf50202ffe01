import { mapContexts } from "../../../../layers/ss7/map/contexts.ts";
import { parametersOf } from "../parameters.ts";

export const parameters = parametersOf(mapContexts, "MAP version");
