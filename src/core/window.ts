import { capRule, type WindowLimit, type Windows } from "./cap.ts";
import { addUp, overSince, type Tally } from "./tally.ts";
import type { Rule } from "./types.ts";

/** Makes a rule that is broken if any window that holds the transaction, however late it comes, would go over. */
export function windowRule(limit: WindowLimit): Rule & WindowLimit {
  return { ...limit, ...capRule(limit, sliding(limit.windowMs)) };
}

/** Windows that slide: those that hold a time are the ones that end from then until `windowMs` later. */
function sliding(windowMs: number): Windows {
  /** Of the windows that end from `firstMs` to `lastMs`, the end of the first with more than `room` in it. */
  function firstOver(tally: Tally, room: number, firstMs: number, lastMs = firstMs + windowMs): number | undefined {
    // For input in time order, one of these two settles it at once.
    const inAllOfThem = addUp(tally, firstMs - windowMs, lastMs);
    if (inAllOfThem <= room) return undefined;
    const inTheFirst = addUp(tally, firstMs - windowMs, firstMs);
    if (inTheFirst > room) return firstMs;

    const middleMs = Math.floor((firstMs + lastMs) / 2);
    return firstOver(tally, room, firstMs, middleMs) ?? firstOver(tally, room, middleMs + 1, lastMs);
  }

  return {
    isOver: (tally, room, timeMs) => firstOver(tally, room, timeMs) !== undefined,

    fullest(tally, timeMs) {
      const atLeast = addUp(tally, timeMs - windowMs, timeMs);
      const atMost = Math.min(addUp(tally, timeMs - windowMs, timeMs + windowMs), Number.MAX_SAFE_INTEGER);
      return least(atLeast, atMost, (room) => firstOver(tally, room, timeMs) === undefined);
    },

    overUntil(tally, room, timeMs) {
      const endMs = firstOver(tally, room, timeMs);
      return endMs === undefined ? undefined : overSince(tally, room, endMs - windowMs, endMs) + windowMs + 1;
    },
  };
}

/** The least whole number from `low` to `high` that passes, given that all above it do. */
function least(low: number, high: number, passes: (value: number) => boolean): number {
  if (low >= high) return low;
  const middle = low + Math.floor((high - low) / 2);
  return passes(middle) ? least(low, middle, passes) : least(middle + 1, high, passes);
}
