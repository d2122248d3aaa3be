import type { Tally, Windows } from "../../core/cap.ts";
import { DAY_MS, type Zone, zoneOf } from "./zone.ts";

export const PERIODS = ["day", "week", "month", "year"] as const;
type Period = typeof PERIODS[number];

/** From one time to another, both included. */
interface Span {
  readonly fromMs: number;
  readonly toMs: number;
}

/** The most days that a period can touch, with one more for the clocks to change in. */
const MAX_DAYS: Record<Period, number> = { day: 2, week: 8, month: 32, year: 367 };

/** The periods of one kind in one zone, as a cap's windows. None is longer than `windowMs`. */
export function calendarOf(period: Period, zoneName: string): Windows & { readonly windowMs: number } {
  const zone = zoneOf(zoneName);
  const endOf = (timeMs: number): number => spanOf(period, zone, timeMs).toMs;
  function fullest(tally: Tally, timeMs: number): number {
    const { fromMs, toMs } = spanOf(period, zone, timeMs);
    return tally.sum(fromMs, toMs);
  }
  return {
    windowMs: MAX_DAYS[period] * DAY_MS,
    fullest,
    isExceeded: (tally, room, timeMs) => fullest(tally, timeMs) > room,
    blockedUntil: (tally, room, timeMs) => fullest(tally, timeMs) > room ? endOf(timeMs) : undefined,
    resetsAt: (timeMs) => endOf(timeMs) + 1,
  };
}

function spanOf(period: Period, zone: Zone, timeMs: number): Span {
  const localMs = zone.toLocal(timeMs);
  const startMs = (ahead: number): number => zone.fromLocal(periodStart(period, localMs, ahead));
  const nextMs = startMs(1);
  // Where the clocks go back across midnight, the date comes again, though the next period has begun.
  return timeMs < nextMs ? { fromMs: startMs(0), toMs: nextMs - 1 } : { fromMs: nextMs, toMs: startMs(2) - 1 };
}

/** The midnight that starts the period of a local time, or the period that lies so many `ahead` of it. */
export function periodStart(period: Period, localMs: number, ahead: number): number {
  const date = new Date(Math.floor(localMs / DAY_MS) * DAY_MS);
  switch (period) {
    case "day":
      return date.getTime() + ahead * DAY_MS;
    case "week": {
      const sinceMonday = (date.getUTCDay() + 6) % 7;
      return date.getTime() + (7 * ahead - sinceMonday) * DAY_MS;
    }
    case "month":
      return date.setUTCMonth(date.getUTCMonth() + ahead, 1);
    case "year":
      return date.setUTCFullYear(date.getUTCFullYear() + ahead, 0, 1);
  }
}
