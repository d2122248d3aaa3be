import type { Tally, Windows } from "../../core/cap.ts";
import { DAY_MS, type Zone, zoneOf } from "./zone.ts";

export const PERIODS = ["day", "week", "month", "quarter", "year"] as const;
/** In the order of `getUTCDay`. */
export const WEEKDAYS = ["sun", "mon", "tue", "wed", "thu", "fri", "sat"];
type Period = typeof PERIODS[number];

/** From one time to another, both included. */
interface Span {
  readonly fromMs: number;
  readonly toMs: number;
}

/** The most days that a period can touch, with one more for the clocks to change in. */
const MAX_DAYS: Record<Period, number> = { day: 2, week: 8, month: 32, quarter: 93, year: 367 };

/** The periods of one kind in one zone, as a cap's windows. None is longer than `windowMs`. */
export function calendarOf(
  period: Period,
  zoneName: string,
  startsOn: string | number = 1,
): Windows & { readonly windowMs: number } {
  const zone = zoneOf(zoneName);
  const firstDay = typeof startsOn === "number" ? startsOn : WEEKDAYS.indexOf(startsOn.toLowerCase());
  const endOf = (timeMs: number): number => spanOf(period, firstDay, zone, timeMs).toMs;
  function fullest(tally: Tally, timeMs: number): number {
    const { fromMs, toMs } = spanOf(period, firstDay, zone, timeMs);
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

function spanOf(period: Period, firstDay: number, zone: Zone, timeMs: number): Span {
  const localMs = zone.toLocal(timeMs);
  const startMs = (ahead: number): number => zone.fromLocal(periodStart(period, localMs, ahead, firstDay));
  const nextMs = startMs(1);
  // Where the clocks go back across midnight, the date comes again, though the next period has begun.
  return timeMs < nextMs ? { fromMs: startMs(0), toMs: nextMs - 1 } : { fromMs: nextMs, toMs: startMs(2) - 1 };
}

/**
 * The midnight that starts the period of a local time, or the period that lies so many `ahead` of it. `firstDay` is the
 * day on which a week (from 0 for Sunday) or a month starts.
 */
export function periodStart(period: Period, localMs: number, ahead: number, firstDay = 1): number {
  const date = new Date(Math.floor(localMs / DAY_MS) * DAY_MS);
  switch (period) {
    case "day":
      return date.getTime() + ahead * DAY_MS;
    case "week": {
      const sinceStart = (date.getUTCDay() + 7 - firstDay) % 7;
      return date.getTime() + (7 * ahead - sinceStart) * DAY_MS;
    }
    case "month":
      return date.setUTCMonth(date.getUTCMonth() + ahead - (date.getUTCDate() < firstDay ? 1 : 0), firstDay);
    case "quarter":
      return date.setUTCMonth(3 * (Math.floor(date.getUTCMonth() / 3) + ahead), 1);
    case "year":
      return date.setUTCFullYear(date.getUTCFullYear() + ahead, 0, 1);
  }
}
