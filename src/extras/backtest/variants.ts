// The policies that a backtest runs in the place of those that it was given.
import { withBuiltIns } from "../policy/compile.ts";
import { parseDuration } from "../policy/duration.ts";
import type { Policy, RuleSpec } from "../policy/schema.ts";
import { DAY_MS } from "../policy/zone.ts";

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

export function shadowsOf(policy: Policy): string[] {
  return inForce(policy).filter((spec) => spec.shadow).map((spec) => spec.violation);
}
