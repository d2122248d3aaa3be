// The policies that a backtest runs in the place of those that it was given.
import type { Rule } from "../../core/rule.ts";
import { excerpt } from "../../json/quote.ts";
import { LIMIT } from "../../json/values.ts";
import { compile, withBuiltIns } from "../policy/compile.ts";
import { parseDuration } from "../policy/duration.ts";
import type { Policy, RuleSpec } from "../policy/schema.ts";
import { DAY_MS } from "../policy/zone.ts";
import type { Sweep } from "./backtest.ts";

const MAX_STEPS = 20;
const LIMITS = ["max-count", "max-total", "max-amount"] as const;

export function inForce(policy: Policy): RuleSpec[] {
  return withBuiltIns(policy.rules).filter((spec) => spec.enabled !== false);
}

/** The rules that dates alone cannot judge. */
export function needingClock(policy: Policy): string[] {
  const needsClock = ({ within, when, unless }: RuleSpec): boolean =>
    parseDuration(within ?? "1d") < DAY_MS || !!when?.hour || !!unless?.hour;
  return inForce(policy).filter(needsClock).map((spec) => spec.violation);
}

export function withChange(policy: Policy, violations: readonly string[], change: Partial<RuleSpec>): Policy {
  const rules = withBuiltIns(policy.rules).map((spec) =>
    violations.includes(spec.violation) ? { ...spec, ...change } : spec
  );
  return { ...policy, rules };
}

/** Reads `rule=1,2,3`. The rule declines in a sweep even if it is a shadow, or there would be nothing to see. */
export function sweepOf(text: string, policy: Policy): Sweep<readonly Rule[]> {
  const [, violation = "", list = ""] = /^(.*?)=(.*)$/.exec(text) ?? [];
  const texts = list.split(",").map((value) => value.trim());
  if (texts.length > MAX_STEPS || texts.some((value) => LIMIT.read(value) === undefined || /^0\d/.test(value))) {
    throw new Error(`--sweep needs a rule and up to 20 whole numbers, such as daily=20000,50000, got ${excerpt(text)}`);
  }
  const limited = inForce(policy).filter((spec) => LIMITS.some((key) => key in spec));
  const spec = limited.find((spec) => spec.violation === violation);
  if (!spec) {
    const names = limited.map((spec) => spec.violation).join(", ") || "none";
    throw new Error(`--sweep needs a rule in force that has a limit (${names}), got ${excerpt(violation)}`);
  }
  const key = LIMITS.find((key) => key in spec)!;
  const rulesWith = (value: number): Rule[] =>
    compile(withChange(policy, [violation], { [key]: value, shadow: false }));
  return { violation, steps: texts.map(Number).map((value) => ({ value, side: rulesWith(value) })) };
}
