import type { WindowLimit } from "../core/cap.ts";
import { comparable } from "../core/comparable.ts";
import { builtInRules } from "../core/rules.ts";
import type { Rule, Transaction } from "../core/types.ts";
import { windowRule } from "../core/window.ts";
import { formatDuration, parseDuration } from "../wire/duration.ts";
import { FIELD_LIST, FIELDS } from "../wire/fields.ts";
import type { Conditions, RuleSpec } from "./schema.ts";

type Test = (transaction: Transaction) => boolean;

/** The built-in rules that a policy may change, as it would write them. */
export const CHANGEABLE: ReadonlyMap<string, RuleSpec> = new Map(
  builtInRules.filter((rule): rule is Rule & WindowLimit => "measure" in rule && !("appliesTo" in rule))
    .map(({ violation, measure, max, windowMs, same, skipAllowListed }) => [violation, {
      violation,
      [`max-${measure}`]: max,
      within: formatDuration(windowMs),
      ...same && { same: same.map((name) => FIELDS[name].key) },
      "skip-allow-listed": skipAllowListed ?? false,
    }]),
);

/** The names of the other built-in rules. */
export const FIXED: readonly string[] = builtInRules.map(({ violation }) => violation).filter((name) =>
  !CHANGEABLE.has(name)
);

/** The built-in rules that can be changed, with the changes made, and then the policy's own. */
export function withBuiltIns(specs: readonly RuleSpec[]): RuleSpec[] {
  const merged = new Map(CHANGEABLE);
  for (const spec of specs) merged.set(spec.violation, { ...merged.get(spec.violation), ...spec });
  return [...merged.values()];
}

/** The array of rules that the core takes. */
export function compile(specs: readonly RuleSpec[]): Rule[] {
  const rules = new Map(builtInRules.map((rule) => [rule.violation, rule]));
  for (const spec of withBuiltIns(specs)) {
    if (spec.enabled === false) rules.delete(spec.violation);
    else rules.set(spec.violation, ruleOf(spec));
  }
  return [...rules.values()];
}

function ruleOf(spec: RuleSpec): Rule {
  const { violation, within, same, shadow, "skip-allow-listed": skipAllowListed, "max-amount": limit } = spec;
  const [when, unless] = [spec.when && matcher(spec.when), spec.unless && matcher(spec.unless)];
  const appliesTo: Test | undefined = (when || unless) &&
    ((transaction) => (!when || when(transaction)) && !unless?.(transaction));

  if (within !== undefined) {
    const measure = spec["max-count"] === undefined ? "total" : "count";
    const max = spec[`max-${measure}`]!;
    return windowRule({
      violation,
      measure,
      max,
      windowMs: parseDuration(within),
      same: same?.map((key) => fieldOf(key).name),
      appliesTo,
      skipAllowListed,
      shadow,
    });
  }
  return {
    violation,
    shadow,
    isBroken: (account, transaction) =>
      (limit === undefined || transaction.amount > limit) && !(skipAllowListed && account.allowListed) &&
      (!appliesTo || appliesTo(transaction)),
    explain: (_account, { amount }) => limit === undefined ? {} : { observed: amount, limit },
  };
}

/** Whether a transaction has one of the values for every field that is given. */
function matcher(conditions: Conditions): Test {
  const tests = Object.entries(conditions).map(([key, texts = []]): Test => {
    const { name, value } = fieldOf(key);
    const wanted = new Set(texts.map(value.read).map((given) => String(given && value.loosen?.(given) || given)));
    return (transaction) => transaction[name] !== undefined && wanted.has(String(comparable(transaction, name)));
  });
  return (transaction) => tests.every((test) => test(transaction));
}

function fieldOf(key: string): typeof FIELD_LIST[number] {
  return FIELD_LIST.find((field) => field.key === key)!;
}
