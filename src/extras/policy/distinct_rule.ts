// A cap on how many different values a field has in a window, such as merchants in ten minutes. Unlike a count or a
// total, this cannot be added up from subtrees, so each decision scans the approvals in its windows.
import type { Account } from "../../core/account.ts";
import { approvedBetween } from "../../core/approved_between.ts";
import { groupingOf, type WindowLimit } from "../../core/cap_rule.ts";
import type { Transaction } from "../../core/operation.ts";
import { createRetrySearch } from "../../core/retry_search.ts";
import type { Reason, Rule } from "../../core/rule.ts";
import type { Span } from "./calendar_rule.ts";

export interface DistinctLimit extends Omit<WindowLimit, "measure"> {
  /** Gives the value that is counted. A transaction without one is neither judged nor counted. */
  readonly fieldOf: (transaction: Transaction) => unknown;
  /** Gives the calendar period that holds a time. Without it, windows slide. */
  readonly periodAt?: (timeMs: number) => Span;
}

interface Sighting {
  readonly timeMs: number;
  readonly value: unknown;
}

export function distinctRule(limit: DistinctLimit): Rule {
  const { violation, windowMs, fieldOf, periodAt, appliesTo, ownMax, skipAllowListed, shadow } = limit;
  const grouping = groupingOf(limit);
  const findRetryTime = createRetrySearch();
  const maxFor = (account: Account): number => ownMax?.(account) ?? limit.max;

  /** Gives the values besides the transaction's own, in all the windows that hold a time. */
  function othersAround(account: Account, transaction: Transaction, timeMs: number): Sighting[] {
    const { fromMs, toMs } = periodAt?.(timeMs) ?? { fromMs: timeMs - windowMs, toMs: timeMs + windowMs };
    const own = fieldOf(transaction);
    return approvedBetween(account, fromMs, toMs)
      .filter((earlier) => grouping?.matches(earlier, transaction) ?? true)
      .map((earlier) => ({ timeMs: earlier.timeMs, value: fieldOf(earlier) }))
      .filter(({ value }) => value !== undefined && value !== own);
  }

  function observed(account: Account, transaction: Transaction): number {
    return 1 + slide(othersAround(account, transaction, transaction.timeMs), windowMs).most;
  }

  function isBroken(account: Account, transaction: Transaction): boolean {
    if (maxFor(account) === Infinity || (skipAllowListed && account.allowListed)) return false;
    if (fieldOf(transaction) === undefined || (appliesTo && !appliesTo(transaction))) return false;
    return observed(account, transaction) > maxFor(account);
  }

  function explain(account: Account, transaction: Transaction): Omit<Reason, "violation"> {
    const max = maxFor(account);
    const figures = { observed: observed(account, transaction), limit: max };
    if (max === 0) return figures;

    function nextTry(timeMs: number): number | undefined {
      const { lastStartMs } = slide(othersAround(account, transaction, timeMs), windowMs, max - 1);
      if (lastStartMs === undefined) return undefined;
      return (periodAt?.(timeMs).toMs ?? lastStartMs + windowMs) + 1;
    }
    const memoKey = JSON.stringify([account.id, grouping?.keyOf(transaction), fieldOf(transaction), max]);
    return { ...figures, retryAtMs: findRetryTime(memoKey, account.history, transaction.timeMs, nextTry) };
  }

  return { violation, windowMs, shadow, isBroken, explain };
}

/**
 * Slides a window over sightings in time order, and finds the highest number of distinct values in it. Given `room`,
 * it finds instead the latest start of a window that holds more than `room` distinct values.
 */
function slide(
  sightings: readonly Sighting[],
  windowMs: number,
  room = Infinity,
): { most: number; lastStartMs?: number } {
  const counts = new Map<unknown, number>();
  let first = 0, most = 0, lastStartMs: number | undefined;

  function dropFirst(): number {
    const { timeMs, value } = sightings[first++]!;
    if (counts.get(value) === 1) counts.delete(value);
    else counts.set(value, counts.get(value)! - 1);
    return timeMs;
  }

  for (const { timeMs, value } of sightings) {
    counts.set(value, (counts.get(value) ?? 0) + 1);
    while (sightings[first]!.timeMs < timeMs - windowMs) dropFirst();
    while (counts.size > room) lastStartMs = dropFirst();
    most = Math.max(most, counts.size);
  }
  return { most, lastStartMs };
}
