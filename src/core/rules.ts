import { comparable } from "./comparable.ts";
import type { Rule } from "./types.ts";
import { windowRule } from "./window.ts";

const TWO_MINUTES_MS = 120_000;

/** The rules that judge every transaction, in the order of their violations. A new rule is one more entry. */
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
