import { comparable } from "./comparable.ts";
import type { Rule } from "./rule.ts";
import { windowRule } from "./window_rule.ts";

const TWO_MINUTES_MS = 120_000;

/**
 * The rules that judge every transaction, in the order of their violations. A new rule is one more entry.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { builtInRules, type Rule } from "@authorize/authorize";
 *
 * const large: Rule = { violation: "large-purchase", isBroken: (_account, { amount }) => amount > 500 };
 * const rules = [...builtInRules, large];
 * assertEquals(rules[0]?.violation, "card-not-active");
 * ```
 */
export const builtInRules: readonly Rule[] = [
  {
    violation: "card-not-active",
    isBroken: (account) => !account.activeCard,
  },
  {
    violation: "insufficient-limit",
    isBroken: (account, { amount }) => amount > account.availableLimit,
    explain: (account, { amount }) => ({ observed: amount, limit: account.availableLimit }),
  },
  windowRule({
    violation: "high-frequency-small-interval",
    measure: "count",
    max: 3,
    windowMs: TWO_MINUTES_MS,
    skipAllowListed: true,
  }),
  windowRule({
    violation: "doubled-transaction",
    measure: "count",
    max: 1,
    windowMs: TWO_MINUTES_MS,
    same: ["merchant", "amount"],
    skipAllowListed: true,
  }),
  {
    violation: "merchant-denied",
    isBroken: ({ denyList }, transaction) =>
      denyList !== undefined && (denyList.loose ?? denyList.merchants).has(comparable(transaction, "merchant")),
  },
];
