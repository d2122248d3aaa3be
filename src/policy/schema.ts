// The shape of a policy. The YAML parser gives every value as text, and the types are decided here.
import * as z from "zod";
import { DURATION, parseDuration } from "../wire/duration.ts";
import { type Field, FIELD_LIST } from "../wire/fields.ts";
import { BOOLEAN, LIMIT } from "../wire/values.ts";

const MAX_WINDOW_MS = parseDuration("3660d");

// Text is converted as in an operation. What cannot be is left for zod to refuse.
const fromDigits = (value: unknown): unknown => LIMIT.read(value) ?? value;
const fromWord = (value: unknown): unknown => BOOLEAN.read(value) ?? value;

// Each `error` completes the sentence "KEY must be ...".
const wholeNumber = z.preprocess(fromDigits, z.int({ error: "a whole number from 0 to 2^53 - 1" }).min(0));
const flag = z.preprocess(fromWord, z.boolean({ error: "true or false" }));
const listOf = <T extends z.ZodType>(item: T): z.ZodArray<T> =>
  z.array(item, { error: "a list of at least one value, such as [a, b]" }).min(1);

// To an editor, an unquoted 711 is a number and a quoted "0742" is text, so the JSON Schema allows both.
function valueOf({ inPolicy }: Field): z.ZodString {
  const { pattern, expected } = inPolicy ?? { pattern: /\S/, expected: "text that is not blank" };
  return z.string({ error: expected }).regex(pattern).meta({ type: ["string", "integer"] });
}

const IN_WHEN = FIELD_LIST.filter((field) => field.rules?.includes("when"));
const IN_SAME = FIELD_LIST.filter((field) => field.rules?.includes("same")).map((field) => field.key);

const SOME_CONDITION = `a mapping with one or more of ${IN_WHEN.map((field) => field.key).join(", ")}`;
export const CONDITIONS = z.strictObject(
  Object.fromEntries(IN_WHEN.map((field) => [field.key, listOf(valueOf(field)).optional()])),
  { error: SOME_CONDITION },
)
  .refine((conditions) => Object.keys(conditions).length > 0, {
    error: SOME_CONDITION,
    when: ({ issues }) => issues.length === 0,
  });

export const RULE = z.strictObject({
  violation: z.string({ error: "a name in kebab-case, such as daily-spend" }).regex(/^[a-z\d]+(-[a-z\d]+)*$/)
    .describe("The rule's name in answers."),
  "max-count": wholeNumber.optional().describe("At most so many transactions in any window."),
  "max-total": wholeNumber.optional().describe("At most so much money in any window."),
  "max-amount": wholeNumber.optional().describe("At most so much in one transaction."),
  deny: z.preprocess(fromWord, z.literal(true, { error: "true (enabled: false turns a rule off)" })).optional()
    .describe("Always broken; needs when or unless."),
  within: z.string({ error: "a time such as 500ms, 90s, 2m, 24h or 30d" }).regex(DURATION, { abort: true })
    .refine((text) => parseDuration(text) <= MAX_WINDOW_MS, { error: "at most 3660d" }).optional()
    .describe("The window's length."),
  same: z.array(
    z.enum(IN_SAME, { error: `one of ${IN_SAME.join(", ")}` }),
    { error: "a list, such as [merchant]" },
  ).optional().describe("Count only transactions that equal the new one in these fields."),
  when: CONDITIONS.optional().describe("Apply only to transactions that match all of these."),
  unless: CONDITIONS.optional().describe("Do not apply to transactions that match all of these."),
  "skip-allow-listed": flag.optional().describe("Skip the rule for an allow-listed account."),
  shadow: flag.optional().describe("Report the rule, but decline nothing."),
  enabled: flag.optional().describe("false turns the rule off."),
}, { error: "a mapping, such as { violation: large, max-amount: 500 }" });

export const POLICY = z.strictObject({
  $schema: z.string({ error: "text" }).optional(),
  rules: z.array(RULE, { error: "a list of rules ([] for none)" }),
}, { error: "a mapping with the key rules" }).meta({ title: "authorize policy" });

/** A rule as a policy file has it. */
export type RuleSpec = z.output<typeof RULE>;
export type Conditions = z.output<typeof CONDITIONS>;

export function jsonSchema(): object {
  return z.toJSONSchema(POLICY);
}
