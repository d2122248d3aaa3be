import type { Account } from "../../core/account.ts";
import type { WindowLimit } from "../../core/cap.ts";
import { capRule } from "../../core/cap_rule.ts";
import { counterOf } from "../../core/counter.ts";
import type { FieldName, Transaction } from "../../core/operation.ts";
import type { Rule } from "../../core/rule.ts";
import { builtInRules } from "../../core/rules.ts";
import { slidingWindows } from "../../core/window_rule.ts";
import { FIELDS } from "../../json/fields.ts";
import { foldKey } from "../../json/forms.ts";
import { calendarOf } from "./calendar.ts";
import { cardOf } from "./cards.ts";
import { matcher, type Test } from "./conditions.ts";
import { listRule, ownLimit, takingLimit } from "./controls.ts";
import { distinctRule } from "./distinct_rule.ts";
import { formatDuration, parseDuration } from "./duration.ts";
import { CAPS, type Policy, type RuleSpec } from "./schema.ts";
import { subjectOf } from "./subjects.ts";

/** Which transactions a rule judges, and whether it declines them. */
type Scope = Pick<WindowLimit, "appliesTo" | "skipAllowListed" | "shadow">;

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
  const { violation, "allow-only": allowOnly, block, deny } = spec;
  const [when, unless] = [spec.when, spec.unless].map((conditions) => conditions && matcher(conditions, zone));
  const appliesTo: Test | undefined = (when || unless) &&
    ((transaction) => (!when || when(transaction)) && !unless?.(transaction));
  const scope = { appliesTo, skipAllowListed: spec["skip-allow-listed"], shadow: spec.shadow };

  if (deny) return scoped({ violation, isBroken: () => true }, scope);
  const takes = {
    violation,
    isPerAccount: !!(allowOnly || block || spec["per-account"]),
    isPerCard: !!spec["per-card"],
  };
  if (allowOnly) return scoped(listRule(takes, "allow-only", allowOnly), scope);
  if (block) return scoped(listRule(takes, "block", block), scope);
  if (!takes.isPerAccount && !takes.isPerCard) return capOf(spec, scope, zone);
  return takingLimit(capOf(spec, scope, zone, (account, transaction) => ownLimit(account, transaction, takes)), takes);
}

function capOf(spec: RuleSpec, scope: Scope, zone: string, ownMax?: WindowLimit["ownMax"]): Rule {
  const { violation, within, per, of } = spec;
  const key = CAPS.find((key) => key in spec)!;
  const max = spec[key] === "unlimited" ? Infinity : spec[key]!;
  if (key === "max-amount") return scoped(amountRule(violation, (...args) => ownMax?.(...args) ?? max), scope);

  const read = (field: string): (transaction: Transaction) => unknown => subjectOf(field).reader(zone);
  const calendar = per && calendarOf(per, zone, spec["starts-on"]);
  const windowMs = calendar?.windowMs ?? parseDuration(within!);
  const windows = calendar ?? slidingWindows(windowMs);
  const measure = key === "max-total" ? "total" : "count";
  const limit = { violation, measure, max, ownMax, windowMs, same: spec.same?.map(read), ...scope } as const;
  const counted = spec["per-card"] ? { ...limit, same: [cardOf, ...limit.same ?? []] } : limit;
  if (key === "max-distinct") return distinctRule(counted, windows, read(of!));
  return { ...limit, ...capRule(limit, windows, counterOf(counted)) };
}

function amountRule(violation: string, maxFor: (account: Account, transaction: Transaction) => number): Rule {
  return {
    violation,
    isBroken: (account, transaction) => transaction.amount > maxFor(account, transaction),
    explain: (account, transaction) => ({ observed: transaction.amount, limit: maxFor(account, transaction) }),
  };
}

/** Narrows a rule that looks at one transaction alone. */
function scoped(rule: Rule, { appliesTo, skipAllowListed, shadow }: Scope): Rule {
  return {
    ...rule,
    shadow,
    isBroken: (account, transaction) =>
      rule.isBroken(account, transaction) && !(skipAllowListed && account.allowListed) &&
      (!appliesTo || appliesTo(transaction)),
  };
}
