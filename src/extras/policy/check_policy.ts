import type * as z from "zod";
import { nearest } from "../../cli/nearest.ts";
import { VIOLATIONS } from "../../core/decision.ts";
import { FIELD_LIST } from "../../json/fields.ts";
import { foldKey } from "../../json/forms.ts";
import { isObject, type JsonObject } from "../../json/parse_json.ts";
import { excerpt, printable } from "../../json/quote.ts";
import { BOOLEAN, LIMIT } from "../../json/values.ts";
import { CARD_FIELD } from "./cards.ts";
import { CHANGEABLE, changed, FIXED } from "./compile.ts";
import { CAPS, KIND_NAMES, KINDS, LISTS, ONLY_WITH } from "./kinds.ts";
import { LISTED_FIELDS, POLICY, type Policy, RULE } from "./schema.ts";
import { keysFor } from "./subjects.ts";
import { blanksHint, readYaml } from "./yaml.ts";

/** `amount-differs` is not reserved, since older policies may use it. The core gives it only to reversals. */
export const RESERVED = new Set<string>([...FIXED, ...VIOLATIONS.filter((name) => name !== "amount-differs")]);

/** The index of a rule, or -1 for the file as a whole, and what is wrong with it. */
type Fault = readonly [number, string];

/** The policy in a text. It throws an error with a line for each fault, if there are any. */
export function checkPolicy(text: string): Policy {
  const policy = readYaml(text);
  const rules = isObject(policy) && Array.isArray(policy.rules) ? policy.rules as unknown[] : [];
  const names = rules.map((rule) => isObject(rule) && typeof rule.violation === "string" ? rule.violation : undefined);
  const firstWithName = new Map(names.map((name, index) => [name, index] as const).reverse());

  const { data, error } = POLICY.safeParse(policy);
  const faults = error?.issues.flatMap((issue) => valueFaults(issue, policy)) ?? [];
  const fields = isObject(policy) && Array.isArray(policy.fields) ? policy.fields.map(String) : [];
  const isPerCard = rules.some((rule) => isObject(rule) && BOOLEAN.read(rule["per-card"]));
  if (isPerCard && !fields.map(foldKey).includes(foldKey(CARD_FIELD))) fields.push(CARD_FIELD);
  for (const fault of fieldFaults(fields)) faults.push([-1, fault]);
  rules.forEach((rule, index) => {
    const name = names[index], first = firstWithName.get(name)!;
    if (name !== undefined && first < index) faults.push([index, `violation is already the name of rule ${first + 1}`]);
    if (RESERVED.has(name!)) {
      faults.push([index, `violation is built in; only ${[...CHANGEABLE.keys()].join(" and ")} can be changed`]);
    } else if (isObject(rule)) {
      for (const fault of [...keyFaults(changed(CHANGEABLE.get(name!), rule)), ...nameFaults(rule, fields)]) {
        faults.push([index, fault]);
      }
    }
  });
  if (data && faults.length === 0) return isPerCard ? { ...data, fields } : data;

  const label = (index: number): string => `rule ${index + 1}${names[index] ? ` ${excerpt(names[index])}` : ""}: `;
  faults.sort(([a], [b]) => a - b);
  throw new Error(
    faults.map(([index, fault]) => (index < 0 ? "" : label(index)) + fault).join("\n") + blanksHint(text),
  );
}

/** What is wrong with one value, or which keys are unknown. */
function valueFaults(issue: z.core.$ZodIssue, policy: unknown): Fault[] {
  const [, index = -1, ...inRule] = (issue.path[0] === "rules" ? issue.path : []) as [
    string?,
    number?,
    ...PropertyKey[],
  ];
  const key = (index < 0 ? issue.path : inRule).filter((step) => typeof step === "string").join(".");
  if (issue.code === "unrecognized_keys") {
    const known = Object.keys((index < 0 ? POLICY : RULE).shape);
    return issue.keys.map((unknown) => {
      const meant = unknown === "name" && index >= 0 ? "violation" : nearest(unknown, known);
      const hint = meant ? `did you mean ${meant}?` : `the keys are ${known.join(", ")}`;
      return [index, `unknown key ${excerpt(unknown)}; ${hint}`];
    });
  }
  const value = issue.path.reduce((parent, step) => (parent as Record<PropertyKey, unknown>)[step], policy);
  const subject = (key && typeof issue.path.at(-1) === "number" ? `each of ${key}` : key) ||
    (index < 0 ? "a policy" : "a rule");
  return [[index, `${printable(subject)} must be ${issue.message}, got ${value == null ? "nothing" : excerpt(value)}`]];
}

/** Finds keys that do not go together, even where their values are wrong. */
function* keyFaults(rule: JsonObject): Generator<string> {
  // A mistyped key has been reported, and counts here as what it was meant for.
  const keys = Object.keys(rule).map((key) => nearest(key, Object.keys(RULE.shape)));
  const kinds = KIND_NAMES.filter((key) => keys.includes(key));
  const meant = !CHANGEABLE.has(String(rule.violation)) && nearest(String(rule.violation), [...CHANGEABLE.keys()]);
  const hint = meant ? `; did you mean ${meant}?` : "";
  const [kind] = kinds;
  if (!kind || kinds.length > 1) {
    return yield `needs exactly one of ${KIND_NAMES.join(", ")}, got ${kinds.join(" and ") || "none"}${hint}`;
  }
  for (const [key, allowed] of ONLY_WITH) {
    if (key in rule && !allowed.includes(kind)) {
      yield `${key} goes only with ${allowed.join(", ").replace(/, (?=[^,]*$)/, " or ")}`;
    }
  }
  for (const choices of KINDS[kind].needs) {
    const example = choices[0] === "of" ? ", such as of: merchant" : hint;
    if (!choices.some((key) => keys.includes(key))) yield `${kind} needs ${choices.join(" or ")}${example}`;
  }
  if ("within" in rule && "per" in rule) yield "takes within or per, got both";
  const period = LIMIT.read(rule["starts-on"]) === undefined ? "week" : "month";
  if ("starts-on" in rule && rule.per !== period) {
    yield `starts-on: ${excerpt(rule["starts-on"])} goes only with per: ${period}`;
  }
  const takesControl = BOOLEAN.read(rule["per-account"]) || BOOLEAN.read(rule["per-card"]);
  if (rule[kind] === "unlimited" && CAPS.includes(kind) && !takesControl) {
    yield `${kind} can be unlimited only with per-account: true or per-card: true`;
  }
}

function* fieldFaults(fields: readonly string[]): Generator<string> {
  const builtIn = new Set([...FIELD_LIST.map((field) => field.key), ...keysFor("when")].map(foldKey));
  for (const field of fields) {
    if (builtIn.has(foldKey(field))) yield `fields must have only custom keys, and ${excerpt(field)} is built in`;
  }
}

/** Finds the names of fields that are neither built in nor declared. */
function* nameFaults(rule: JsonObject, fields: readonly string[]): Generator<string> {
  const declared = new Set(fields.map(foldKey));
  const keysOf = (conditions: unknown): string[] => isObject(conditions) ? Object.keys(conditions) : [];
  type Use = [key: string, names: unknown[], known: string[]];
  const uses: Use[] = [
    ["same", Array.isArray(rule.same) ? rule.same : [], keysFor("same")],
    ["when", keysOf(rule.when), keysFor("when")],
    ["unless", keysOf(rule.unless), keysFor("when")],
    ["of", [rule.of], keysFor("same")],
    ...LISTS.map((kind): Use => [kind, [rule[kind]], LISTED_FIELDS]),
  ];
  for (const [key, names, known] of uses) {
    for (const name of names) {
      if (typeof name !== "string" || known.includes(name) || declared.has(foldKey(name))) continue;
      const meant = nearest(name, [...known, ...fields]);
      const hint = meant ? `did you mean ${printable(meant)}?` : `the keys are ${known.join(", ")}.`;
      const remedy = fieldFaults([name]).next().done ? " Declare a custom key under fields" : "";
      yield `unknown key ${excerpt(name)} in ${key}; ${hint}${remedy}`;
    }
  }
}
