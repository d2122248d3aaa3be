import { capRule, type WindowLimit, type Windows } from "./cap_rule.ts";
import type { Tally } from "./history/history.ts";
import type { Rule } from "./rule.ts";

/**
 * Makes a rule that is broken if any window that holds the transaction, however late it comes, would go over the limit.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { Ledger, parseOperation, windowRule } from "@authorize/authorize";
 *
 * const ledger = new Ledger([windowRule({ violation: "hourly", measure: "total", max: 30, windowMs: 3_600_000 })]);
 * ledger.decide(parseOperation('{"account": {"active-card": true, "available-limit": 100}}'));
 * const purchase = parseOperation('{"transaction": {"merchant": "Bar", "amount": 20, "time": "2024-03-09T10:00Z"}}');
 *
 * ledger.decide(purchase);
 * ledger.decide(purchase); // Declined, since the hour would hold 40.
 * assertEquals(ledger.account()?.availableLimit, 80);
 * ```
 */
export function windowRule(limit: WindowLimit): Rule & WindowLimit {
  return { ...limit, ...capRule(limit, slidingWindows(limit.windowMs)) };
}

/** The sliding windows that hold a time are those that end between that time and `windowMs` later. */
function slidingWindows(windowMs: number): Windows {
  /** Among the windows that end from `firstMs` to `lastMs`, finds the end of the first with more than `room` in it. */
  function firstExceeded(tally: Tally, room: number, firstMs: number, lastMs = firstMs + windowMs): number | undefined {
    // For input in time order, one of these two checks settles it.
    const inAllTogether = tally(firstMs - windowMs, lastMs);
    if (inAllTogether <= room) return undefined;
    const inTheFirst = tally(firstMs - windowMs, firstMs);
    if (inTheFirst > room) return firstMs;

    const middleMs = Math.floor((firstMs + lastMs) / 2);
    return firstExceeded(tally, room, firstMs, middleMs) ?? firstExceeded(tally, room, middleMs + 1, lastMs);
  }

  return {
    isExceeded: (tally, room, timeMs) => firstExceeded(tally, room, timeMs) !== undefined,

    fullest(tally, timeMs) {
      const atLeast = tally(timeMs - windowMs, timeMs);
      const atMost = Math.min(tally(timeMs - windowMs, timeMs + windowMs), Number.MAX_SAFE_INTEGER);
      return binarySearch(atLeast, atMost, (room) => firstExceeded(tally, room, timeMs) === undefined);
    },

    nextTry(tally, room, timeMs) {
      const endMs = firstExceeded(tally, room, timeMs);
      if (endMs === undefined) return undefined;
      // The window has to slide on until enough of what it holds has dropped out at its start.
      const startMs = binarySearch(endMs - windowMs, endMs + 1, (fromMs) => tally(fromMs, endMs) <= room);
      return startMs + windowMs;
    },
  };
}

/** Finds the least whole number from `low` to `high` that passes, given that all above it pass too. */
export function binarySearch(low: number, high: number, passes: (value: number) => boolean): number {
  if (low >= high) return low;
  const middle = low + Math.floor((high - low) / 2);
  return passes(middle) ? binarySearch(low, middle, passes) : binarySearch(middle + 1, high, passes);
}
