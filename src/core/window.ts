import { weigh } from "./history/entry.ts";
import type { Grouping, Span } from "./history/indexes.ts";
import { sum, type Timeline } from "./history/timeline.ts";
import type { Account, Rule, Transaction } from "./types.ts";

/** A cap on the approved transactions in any window of time. */
export interface WindowLimit {
  readonly violation: string;
  /** What is capped: how many they are, or their amounts added up. */
  readonly measure: "count" | "total";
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

/** Makes a rule that is broken if any window that holds the transaction, however late it comes, would go over. */
export function windowRule(limit: WindowLimit): Rule & WindowLimit {
  const { measure, max, windowMs, same = [], appliesTo = () => true, skipAllowListed } = limit;
  const { merchant, amount, mcc, country } = Object.fromEntries(same.map((field) => [field, true]));
  const grouping: Grouping = {
    joins: (a, b) =>
      a.kind === "transaction" && (!amount || a.amount === b.amount) && (!merchant || a.merchant === b.merchant) &&
      (!mcc || a.mcc === b.mcc) &&
      (!country || a.country === b.country) && appliesTo(a),
    keyOf: (transaction) =>
      appliesTo(transaction) ? JSON.stringify(same.map((field) => transaction[field])) : undefined,
  };
  const countsAll = same.length === 0 && !limit.appliesTo;
  const counted = ({ history }: Account, transaction: Transaction, toMs: number): Timeline =>
    countsAll ? history.timeline : history.groupOf(transaction, grouping, transaction.timeMs - windowMs, toMs);

  return {
    ...limit,
    isBroken(account, transaction) {
      if ((skipAllowListed && account.allowListed) || !appliesTo(transaction)) return false;
      const timeline = counted(account, transaction, transaction.timeMs + windowMs);
      return firstOver(max - weigh(transaction, measure), timeline, limit, transaction.timeMs) !== undefined;
    },
    explain(account, transaction) {
      const timeline = counted(account, transaction, Infinity);
      const weight = weigh(transaction, measure);
      const held = fullest(timeline, limit, transaction.timeMs);
      const closed = account.history.closedSpan(grouping, `${weight} ${grouping.keyOf(transaction)}`);
      return {
        observed: Number.isSafeInteger(held + weight) ? held + weight : BigInt(held) + BigInt(weight),
        limit: max,
        retryAtMs: weight > max ? undefined : nextOpening(max - weight, timeline, limit, transaction.timeMs, closed),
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
  timeline: Timeline,
  limit: WindowLimit,
  firstMs: number,
  lastMs = firstMs + limit.windowMs,
): number | undefined {
  const { measure, windowMs } = limit;
  if (sum(timeline, measure, firstMs - windowMs, lastMs) <= room) return undefined;
  if (sum(timeline, measure, firstMs - windowMs, firstMs) > room) return firstMs;
  const middleMs = Math.floor((firstMs + lastMs) / 2);
  return firstOver(room, timeline, limit, firstMs, middleMs) ?? firstOver(room, timeline, limit, middleMs + 1, lastMs);
}

/** What the fullest window that holds `timeMs` has in it: the least room that none goes over. */
function fullest(timeline: Timeline, limit: WindowLimit, timeMs: number): number {
  const { measure, windowMs } = limit;
  const atLeast = sum(timeline, measure, timeMs - windowMs, timeMs);
  const atMost = Math.min(sum(timeline, measure, timeMs - windowMs, timeMs + windowMs), Number.MAX_SAFE_INTEGER);
  return least(atLeast, atMost, (room) => firstOver(room, timeline, limit, timeMs) === undefined);
}

/** The first time from `fromMs` on that no window with more than `room` in it holds. */
function nextOpening(room: number, timeline: Timeline, limit: WindowLimit, fromMs: number, closed: Span): number {
  const { measure, windowMs } = limit;
  for (let timeMs = fromMs;;) {
    if (timeMs >= closed.fromMs && timeMs < closed.toMs) timeMs = closed.toMs;
    const endMs = firstOver(room, timeline, limit, timeMs);
    if (endMs === undefined) return Object.assign(closed, { fromMs, toMs: timeMs }).toMs;
    timeMs = least(endMs, endMs + windowMs + 1, (laterMs) => sum(timeline, measure, laterMs - windowMs, endMs) <= room);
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
