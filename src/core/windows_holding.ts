import type { Account } from "./account.ts";
import { approvedBetween } from "./approved_between.ts";
import type { Purchase, Transaction } from "./operation.ts";

/**
 * Gives the contents of each sliding window that would hold a transaction: the approvals in it and the transaction
 * itself, oldest first. One window ends at the transaction. If it arrives late, another ends at each later approval.
 * A rule that calls this must have the same `windowMs`.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { Ledger, parseOperation, windowsHolding } from "@authorize/authorize";
 *
 * const windowMs = 3_600_000;
 * const ledger = new Ledger([{
 *   violation: "over-two-an-hour",
 *   windowMs,
 *   isBroken: (account, transaction) => windowsHolding(account, transaction, windowMs).some((all) => all.length > 2),
 * }]);
 * ledger.decide(parseOperation('{"account": {"active-card": true, "available-limit": 100}}'));
 * for (const clock of ["10:00", "11:50", "10:55", "10:56"]) {
 *   ledger.decide(parseOperation(`{"transaction": {"merchant": "Bar", "amount": 1, "time": "2024-03-09T${clock}Z"}}`));
 * }
 * assertEquals(ledger.account()?.transactionCount, 3); // Only the last would make three in one hour.
 * ```
 */
export function windowsHolding(account: Account, transaction: Transaction, windowMs: number): Purchase[][] {
  const { timeMs } = transaction;
  const later = approvedBetween(account, timeMs + 1, timeMs + windowMs);
  const own = "total" in transaction ? transaction as Purchase : { ...transaction, total: transaction.amount };
  const all = [...approvedBetween(account, timeMs - windowMs, timeMs), own, ...later];
  const ends = new Set([timeMs, ...later.map((other) => other.timeMs)]);
  return Array.from(ends, (endMs) => all.filter((other) => other.timeMs >= endMs - windowMs && other.timeMs <= endMs));
}
