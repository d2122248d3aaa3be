import { capRule, type WindowLimit } from "../../core/cap_rule.ts";
import type { Tally } from "../../core/history/history.ts";
import type { Rule } from "../../core/rule.ts";
import { DAY_MS, type Zone, zoneOf } from "./zone.ts";

export const PERIODS = ["day", "week", "month", "year"] as const;
type Period = typeof PERIODS[number];

/** From one time to another, both included. */
export interface Span {
  readonly fromMs: number;
  readonly toMs: number;
}

/** The most days that a period can touch, with one more for the clocks to change in. */
const MAX_DAYS: Record<Period, number> = { day: 2, week: 8, month: 32, year: 367 };

/** The periods of one kind in one zone. None is longer than `windowMs`. */
export interface Calendar {
  readonly windowMs: number;
  readonly periodAt: (timeMs: number) => Span;
}

export function calendarOf(period: Period, zoneName: string): Calendar {
  const zone = zoneOf(zoneName);
  return { windowMs: MAX_DAYS[period] * DAY_MS, periodAt: (timeMs) => spanOf(period, zone, timeMs) };
}

/** Makes a rule that caps the calendar period which holds the transaction. */
export function calendarRule(limit: Omit<WindowLimit, "windowMs">, { windowMs, periodAt }: Calendar): Rule {
  const resetsAt = (timeMs: number): number => periodAt(timeMs).toMs + 1;
  function fullest(tally: Tally, timeMs: number): number {
    const { fromMs, toMs } = periodAt(timeMs);
    return tally(fromMs, toMs);
  }
  return capRule({ ...limit, windowMs }, {
    fullest,
    resetsAt,
    isExceeded: (tally, room, timeMs) => fullest(tally, timeMs) > room,
    nextTry: (tally, room, timeMs) => fullest(tally, timeMs) > room ? resetsAt(timeMs) : undefined,
  });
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
