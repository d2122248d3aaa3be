import type { Account, Decision } from "./types.ts";

/** The violations that come from no rule. */
export const VIOLATIONS = [
  "invalid-operation",
  "account-already-initialized",
  "account-not-initialized",
  "transaction-id-reused",
  "transaction-reversed",
  "transaction-not-found",
  "amount-differs",
  "transaction-too-old",
  "limit-overflow",
  "history-full",
] as const;

export const NONE: readonly string[] = Object.freeze([]);

export function approve(account: Account): Decision {
  return { account, violations: NONE };
}

export function replay(account: Account): Decision {
  return { account, violations: NONE, replayed: true };
}

export function decline(account: Account | undefined, violation: typeof VIOLATIONS[number]): Decision {
  return { account, violations: [violation] };
}
