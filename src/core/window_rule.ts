import type { Tally, WindowLimit, Windows } from "./cap.ts";
import { capRule } from "./cap_rule.ts";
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
export function slidingWindows(windowMs: number): Windows {
  /** Measures the fullest of the windows that end from `firstMs` to `lastMs`. */
  function fullest(tally: Tally, firstMs: number, lastMs = firstMs + windowMs): number {
    // For input in time order, the first has all that the others have.
    const inTheFirst = tally.sum(firstMs - windowMs, firstMs);
    return inTheFirst === tally.sum(firstMs - windowMs, lastMs) ? inTheFirst : tally.peak(firstMs, lastMs);
  }

  function isExceeded(tally: Tally, room: number, timeMs: number): boolean {
    return tally.sum(timeMs - windowMs, timeMs + windowMs) > room && fullest(tally, timeMs) > room;
  }

  function blockedUntil(tally: Tally, room: number, timeMs: number): number | undefined {
    if (!isExceeded(tally, room, timeMs)) return undefined;
    const lastMs = timeMs + windowMs;
    return binarySearch(timeMs + 1, lastMs + 1, (firstMs) => fullest(tally, firstMs, lastMs) <= room) - 1;
  }

  return { fullest, isExceeded, blockedUntil };
}

/** Finds the least whole number from `low` to `high` that passes, given that all above it pass too. */
export function binarySearch(low: number, high: number, passes: (value: number) => boolean): number {
  if (low >= high) return low;
  const middle = low + Math.floor((high - low) / 2);
  return passes(middle) ? binarySearch(low, middle, passes) : binarySearch(middle + 1, high, passes);
}
