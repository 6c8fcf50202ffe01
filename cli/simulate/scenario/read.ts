// Reads a scenario. A step's fields are read as the flags of the same names are.
import { Command, type Option } from "commander";
import { z } from "zod";
import { octetsOver, YamlFile } from "../../../input/yaml/file.ts";
import { Input } from "../../capture/input.ts";
import { addPeerFlags } from "../flags.ts";
import { STEP_KINDS, type StepKind } from "./kinds.ts";

export interface Step {
  name: string;
  kind: StepKind;
  flags: Record<string, unknown>;
  /** By field: what is expected, and on which line. */
  expectations: { field: string; expected: unknown; line: number }[];
}

const MAX_CHARACTERS = 500_000;

/** The link is the command line's to choose, and so is the form of the output. */
const SERVICE_FLAGS = ["scfAddress", "serviceKey", "defaultHandling", "tssf"];
const NOT_FOR_STEPS = [...addPeerFlags(new Command()).options.map((option) => option.attributeName()), "json"].filter(
  (name) => !SERVICE_FLAGS.includes(name),
);

const optionsOf = ({ addFlags }: StepKind): readonly Option[] => addFlags(new Command()).options;

function fieldOf(option: Option): z.ZodType {
  if (option.isBoolean()) return z.stringbool("must be yes or no");
  if (option.argChoices) return z.enum(option.argChoices, `must be one of ${option.argChoices.join(", ")}`);
  return z.string().transform((text, context) => {
    try {
      return option.parseArg?.(text, undefined) ?? text;
    } catch (error) {
      context.addIssue((error as Error).message.replace(/^It |\.$/g, ""));
      return z.NEVER;
    }
  });
}

function fieldsOf(...kinds: StepKind[]): z.ZodType<Record<string, unknown>> {
  const options = kinds.flatMap(optionsOf).filter((option) => !NOT_FOR_STEPS.includes(option.attributeName()));
  return z
    .strictObject(Object.fromEntries(options.map((option) => [option.attributeName(), fieldOf(option)])))
    .partial();
}

/** For each kind, what a step may say, and the flags that it has where it says nothing. */
const FORMS = Object.entries(STEP_KINDS).map(([name, kind]) => ({
  name,
  kind,
  schema: z.strictObject({
    name: z.string().optional(),
    [name]: fieldsOf(kind),
    expect: z.strictObject(kind.expectations).partial().optional(),
  }),
  usual: Object.fromEntries(optionsOf(kind).map((option) => [option.attributeName(), option.defaultValue])),
}));

const Mapping = z.record(z.string(), z.unknown());
const Outline = z.strictObject({
  name: z.string().optional(),
  // Where two kinds have a field of the same name, the first reads it.
  defaults: fieldsOf(...Object.values(STEP_KINDS).toReversed()).optional(),
  steps: z.array(Mapping).min(1, "must have at least one step"),
});

async function open(file: string): Promise<YamlFile> {
  if (file !== "-") return YamlFile.open(file, MAX_CHARACTERS);
  return new YamlFile(await new Input(process.stdin).peek(octetsOver(MAX_CHARACTERS)), file, MAX_CHARACTERS);
}

/** `given` are the flags of the command line. Throws if there is any mistake, so that nothing runs. */
export async function readScenario(
  file: string,
  given: Record<string, unknown>,
): Promise<{ name?: string; steps: Step[] }> {
  const yaml = await open(file);
  const outline = yaml.read(Outline);

  function stepOf(written: Record<string, unknown>, index: number): Step[] {
    const path = ["steps", index];
    const [form, second] = FORMS.filter(({ name }) => name in written);
    if (!form || second) {
      yaml.fault(path, `must have exactly one of: ${Object.keys(STEP_KINDS).join(", ")}`);
      return [];
    }
    const { name, kind, schema, usual } = form;
    const step = yaml.tryRead(schema, path);
    if (!step) return [];
    const flags = { ...usual, ...given, ...outline.defaults, ...(step[name] as object) };
    try {
      kind.check?.(flags as never);
    } catch (error) {
      yaml.fault([...path, name], `is not possible: ${(error as Error).message}`);
    }
    const expectations = Object.entries(step.expect ?? {}).map(([field, expected]) => ({
      field,
      expected,
      line: yaml.lineOf([...path, "expect", field]),
    }));
    return [{ name: String(step.name ?? `step ${index + 1}`), kind, flags, expectations }];
  }

  const steps = outline.steps.flatMap(stepOf);
  yaml.throwFaults();
  return { name: outline.name, steps };
}
