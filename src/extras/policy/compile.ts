import type { WindowLimit } from "../../core/cap.ts";
import type { FieldName, Transaction } from "../../core/operation.ts";
import type { Rule } from "../../core/rule.ts";
import { builtInRules } from "../../core/rules.ts";
import { slidingWindows } from "../../core/window_rule.ts";
import { FIELDS } from "../../json/fields.ts";
import { foldKey } from "../../json/forms.ts";
import { calendarOf } from "./calendar.ts";
import { matcher } from "./conditions.ts";
import { formatDuration, parseDuration } from "./duration.ts";
import { KIND_NAMES, type KindName, KINDS } from "./kinds.ts";
import type { Policy, RuleSpec } from "./schema.ts";
import { subjectOf } from "./subjects.ts";

/** The built-in rules that a policy may change, as it would write them. */
export const CHANGEABLE: ReadonlyMap<string, RuleSpec> = new Map(
  builtInRules.filter((rule): rule is Rule & WindowLimit => "measure" in rule && !("appliesTo" in rule))
    .map(({ violation, measure, max, windowMs, same, skipAllowListed }) => [violation, {
      violation,
      [`max-${measure}`]: max,
      within: formatDuration(windowMs),
      ...same && { same: same.map((name) => FIELDS[name as FieldName].key) },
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
  for (const spec of specs) merged.set(spec.violation, changed(merged.get(spec.violation), spec));
  return [...merged.values()];
}

/** A built-in rule with the keys that a policy gives for it. */
export function changed<T extends object>(builtIn: RuleSpec | undefined, changes: T): T {
  const { within: _, ...withoutWindow } = builtIn ?? {};
  return { ..."per" in changes ? withoutWindow : builtIn, ...changes };
}

/** The array of rules that the core takes. */
export function compile(policy: Policy): Rule[] {
  const rules = new Map(builtInRules.map((rule) => [rule.violation, rule]));
  for (const spec of withBuiltIns(policy.rules)) {
    if (spec.enabled === false) rules.delete(spec.violation);
    else rules.set(spec.violation, ruleOf(spec, policy["time-zone"] ?? "UTC"));
  }
  const fields = policy.fields?.map(foldKey);
  return Array.from(rules.values(), (rule) => fields ? { ...rule, fields } : rule);
}

function ruleOf(spec: RuleSpec, zone: string): Rule {
  const { violation, within = "", per, same, of, shadow } = spec;
  const kind = kindOf(spec);
  const [when, unless] = [spec.when, spec.unless].map((conditions) => conditions && matcher(conditions, zone));
  const read = (field: string): (transaction: Transaction) => unknown => subjectOf(field).reader(zone);
  const calendar = per && calendarOf(per, zone, spec["starts-on"]);
  const windowMs = calendar?.windowMs ?? parseDuration(within);
  return KINDS[kind].compile({
    violation,
    max: spec[kind] === "unlimited" ? Infinity : Number(spec[kind]),
    field: String(spec[kind]),
    windowMs,
    windows: calendar ?? slidingWindows(windowMs),
    same: same?.map(read),
    of: of === undefined ? undefined : read(of),
    appliesTo: (when || unless) && ((transaction) => (!when || when(transaction)) && !unless?.(transaction)),
    isPerAccount: !!spec["per-account"],
    isPerCard: !!spec["per-card"],
    skipAllowListed: spec["skip-allow-listed"],
    shadow,
  });
}

function kindOf(spec: RuleSpec): KindName {
  return KIND_NAMES.find((name) => name in spec)!;
}
