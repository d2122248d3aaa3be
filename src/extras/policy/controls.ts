// The policy has the rules, and an account has only values for them: its controls, each under the name of its rule.
import { nearest } from "../../cli/nearest.ts";
import type { Account } from "../../core/account.ts";
import type { Controls, Invalid } from "../../core/operation.ts";
import type { Rule } from "../../core/rule.ts";
import { showJson } from "../../json/parse_json.ts";
import { excerpt } from "../../json/quote.ts";
import { isText, LIMIT, MAX_LIST_LENGTH } from "../../json/values.ts";
import { expectedOf, matcher, type Test } from "./conditions.ts";
import { subjectOf } from "./subjects.ts";

/** Says what is wrong with the value of a control, if anything. The text goes on from "the control NAME must be". */
type ValueCheck = (value: unknown) => string | undefined;

interface RuleWithControl extends Rule {
  readonly checkValue: ValueCheck;
}

/** Lets accounts have a number under the name of a cap. */
export function takingLimit(rule: Rule): RuleWithControl {
  const checkValue: ValueCheck = (value) =>
    LIMIT.read(value) === undefined
      ? `${[LIMIT.expected, LIMIT.hint!(value)].join(" ").trim()}, got ${showJson(value)}`
      : undefined;
  return { ...rule, checkControls, checkValue };
}

/** Gives an account's own number for a cap. A control that was set for another kind of rule allows nothing. */
export function ownLimit({ controls }: Account, violation: string): number | undefined {
  const value = controls?.get(violation);
  return value === undefined ? undefined : LIMIT.read(value) ?? 0;
}

/** Makes a rule that checks a field against the list that an account has under the rule's name. */
export function listRule(violation: string, kind: "allow-only" | "block", field: string): RuleWithControl {
  const checkValue: ValueCheck = (value) => checkList(value, field);
  const tests = new WeakMap<unknown[], Test>();

  /** A list that an earlier policy accepted may be invalid for this rule. It then declines every transaction. */
  function breakingTest(list: unknown[]): Test {
    if (checkValue(list)) return () => true;
    const isListed = matcher({ [field]: list.map(String) }, "UTC");
    return kind === "block" ? isListed : (transaction) => !isListed(transaction);
  }

  return {
    violation,
    checkControls,
    checkValue,
    isBroken({ controls }, transaction) {
      const list = controls?.get(violation);
      if (!Array.isArray(list)) return list !== undefined;
      if (!tests.has(list)) tests.set(list, breakingTest(list));
      return tests.get(list)!(transaction);
    },
  };
}

function checkList(value: unknown, field: string): string | undefined {
  if (!Array.isArray(value) || value.length > MAX_LIST_LENGTH) {
    return `a list of at most 1,000 values, got ${showJson(value)}`;
  }
  const subject = subjectOf(field);
  for (const item of value) {
    const isPlain = isText(item) || typeof item === "number" || typeof item === "boolean";
    const expected = isPlain ? expectedOf(String(item), subject) : "a text of up to 1,024 characters or a plain number";
    if (expected) return `a list in which each value is ${expected}, got ${showJson(item)}`;
  }
}

/** Refuses any control that none of the rules takes, since a typo must not leave a card open. */
function checkControls(controls: Controls, rules: readonly Rule[]): Invalid | undefined {
  const takers = rules.filter((rule): rule is RuleWithControl => "checkValue" in rule);
  for (const [name, value] of controls) {
    if (value === null) continue;
    // A backtest gives the rules of two policies, so two rules may have the same name.
    const faults = takers.filter((rule) => rule.violation === name).map((rule) => rule.checkValue(value));
    if (faults.includes(undefined)) continue;
    if (faults[0]) return { error: `the control ${name} must be ${faults[0]}` };

    const names = [...new Set(takers.map((rule) => rule.violation))];
    const meant = nearest(name, names);
    const hint = meant ? `did you mean ${meant}?` : `the controls are ${names.join(", ")}`;
    const cause = rules.some((rule) => rule.violation === name) ? " (its rule lacks per-account: true)" : "";
    return { error: `no rule in force takes the control ${excerpt(name)}${cause}; ${hint}` };
  }
}
