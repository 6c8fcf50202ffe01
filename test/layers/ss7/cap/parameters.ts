import { capContexts } from "../../../../layers/ss7/cap/contexts.ts";
import { parametersOf } from "../parameters.ts";

export const parameters = parametersOf(capContexts, "phase");
