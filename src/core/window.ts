import type { Grouping } from "./history.ts";
import type { Measure } from "./tree.ts";
import type { Account, Rule, Transaction } from "./types.ts";

/** A cap on the approved transactions in any window of time. */
export interface WindowLimit {
  readonly violation: string;
  /** What is capped: how many they are, or their amounts added up. */
  readonly measure: Measure;
  readonly max: number;
  /** The window's length. Both ends count. */
  readonly windowMs: number;
  /** Count only transactions that equal the new one in these fields. */
  readonly same?: readonly ("merchant" | "amount" | "mcc" | "country")[];
  /** Judge and count only transactions that pass this. It must be pure. */
  readonly appliesTo?: (transaction: Transaction) => boolean;
  readonly skipAllowListed?: boolean;
  readonly shadow?: boolean;
}

/** The count or total, from one time to another, of the approvals that share a window with a new transaction. */
type Sum = (fromMs: number, toMs: number) => number;

/** Makes a rule that is broken if any window that holds the transaction, however late it comes, would go over. */
export function windowRule(limit: WindowLimit): Rule & WindowLimit {
  const { measure, max, windowMs, same = [], appliesTo, skipAllowListed } = limit;
  const grouping: Grouping | undefined = same.length === 0 && !appliesTo ? undefined : (entry) => {
    if (entry.kind !== "transaction" || appliesTo?.(entry) === false) return undefined;
    return JSON.stringify(same.map((field) => entry[field]));
  };
  const weightOf = ({ amount }: Transaction): number => measure === "count" ? 1 : amount;
  const sumFor = ({ history }: Account, transaction: Transaction): Sum => (fromMs, toMs) =>
    history.sum(measure, fromMs, toMs, grouping, grouping?.(transaction));

  return {
    ...limit,
    isBroken(account, transaction) {
      if ((skipAllowListed && account.allowListed) || appliesTo?.(transaction) === false) return false;
      const room = max - weightOf(transaction);
      return firstOver(room, sumFor(account, transaction), windowMs, transaction.timeMs) !== undefined;
    },
    explain(account, transaction) {
      const sum = sumFor(account, transaction);
      const weight = weightOf(transaction);
      const held = fullest(sum, windowMs, transaction.timeMs);
      return {
        observed: Number.isSafeInteger(held + weight) ? held + weight : BigInt(held) + BigInt(weight),
        limit: max,
        retryAtMs: weight > max ? undefined : nextOpening(max - weight, sum, windowMs, transaction.timeMs),
      };
    },
  };
}

/**
 * Of the windows that end from `firstMs` to `lastMs` (by default, all that hold `firstMs`), the end of the first with
 * more than `room` in it. It halves the span until one of two sums settles it; for input in time order, one does at once.
 */
function firstOver(
  room: number,
  sum: Sum,
  windowMs: number,
  firstMs: number,
  lastMs = firstMs + windowMs,
): number | undefined {
  if (sum(firstMs - windowMs, lastMs) <= room) return undefined;
  if (sum(firstMs - windowMs, firstMs) > room) return firstMs;
  const middleMs = Math.floor((firstMs + lastMs) / 2);
  return firstOver(room, sum, windowMs, firstMs, middleMs) ?? firstOver(room, sum, windowMs, middleMs + 1, lastMs);
}

/** What the fullest window that holds `timeMs` has in it: the least room that none goes over. */
function fullest(sum: Sum, windowMs: number, timeMs: number): number {
  const atMost = Math.min(sum(timeMs - windowMs, timeMs + windowMs), Number.MAX_SAFE_INTEGER);
  return least(sum(timeMs - windowMs, timeMs), atMost, (room) => firstOver(room, sum, windowMs, timeMs) === undefined);
}

/** The first time from `timeMs` on that no window with more than `room` in it holds. */
function nextOpening(room: number, sum: Sum, windowMs: number, timeMs: number): number {
  while (true) {
    const endMs = firstOver(room, sum, windowMs, timeMs);
    if (endMs === undefined) return timeMs;
    timeMs = least(endMs, endMs + windowMs + 1, (laterMs) => sum(laterMs - windowMs, endMs) <= room);
  }
}

/** The least whole number from `low` to `high` that passes, given that all above it do. */
function least(low: number, high: number, passes: (value: number) => boolean): number {
  while (low < high) {
    const middle = low + Math.floor((high - low) / 2);
    if (passes(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}
