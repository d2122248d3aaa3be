import { capRule, type WindowLimit } from "../core/cap.ts";
import { addUp, type Tally } from "../core/tally.ts";
import type { Rule } from "../core/types.ts";
import { DAY_MS, keptAtHand, type Span, zoned } from "../wire/zone.ts";

export const PERIODS = ["day", "week", "month", "year"] as const;
type Period = typeof PERIODS[number];

/** The most days that a period can touch, with one more for the clocks to change in. */
const MAX_DAYS: Record<Period, number> = { day: 2, week: 8, month: 32, year: 367 };

/** Makes a rule that caps the calendar period which holds the transaction. */
export function calendarRule(limit: Omit<WindowLimit, "windowMs">, period: Period, zone: string): Rule {
  const periodAt = keptAtHand((timeMs) => spanOf(period, zone, timeMs));
  function fullest(tally: Tally, timeMs: number): number {
    const { fromMs, toMs } = periodAt(timeMs);
    return addUp(tally, fromMs, toMs);
  }
  return capRule({ ...limit, windowMs: MAX_DAYS[period] * DAY_MS }, {
    fullest,
    isOver: (tally, room, timeMs) => fullest(tally, timeMs) > room,
    overUntil: (tally, room, timeMs) => fullest(tally, timeMs) > room ? periodAt(timeMs).toMs + 1 : undefined,
  });
}

function spanOf(period: Period, zone: string, timeMs: number): Span {
  const date = zoned(timeMs, zone).toPlainDate();
  const dayInPeriod = { day: 1, week: date.dayOfWeek, month: date.day, year: date.dayOfYear }[period];
  const first = date.subtract({ days: dayInPeriod - 1 });
  // A day starts at its first instant, which is not always midnight.
  const startMs = (count: number): number =>
    first.add({ [`${period}s`]: count }).toZonedDateTime(zone).epochMilliseconds;
  // Where the clocks go back across midnight, the date comes again, though the next period has begun.
  const count = timeMs < startMs(1) ? 0 : 1;
  return { fromMs: startMs(count), toMs: startMs(count + 1) - 1 };
}
