import { periodStart } from "../policy/calendar.ts";
import { DAY_MS, zoneOf } from "../policy/zone.ts";
import type { Outcome } from "./backtest.ts";

/** Every zone's days start on a quarter hour. */
const SLOT_MS = 900_000;
const MAX_BINS = 62;
/** Each unit of a bin with its usual length, and how much of an ISO time names a bin. */
const UNITS = [
  { unit: "hour", lengthMs: 3_600_000, characters: 16 },
  { unit: "day", lengthMs: DAY_MS, characters: 10 },
  { unit: "week", lengthMs: 7 * DAY_MS, characters: 10 },
  { unit: "month", lengthMs: 31 * DAY_MS, characters: 7 },
  { unit: "year", lengthMs: Infinity, characters: 4 },
] as const;

interface Counts {
  purchases: number;
  newlyDeclined: number;
}

/** Its times are on the local clock. */
export interface Bin extends Counts {
  readonly label: string;
  readonly fromMs: number;
  readonly toMs: number;
}

/** Counts the purchases and the new declines over time. */
export class Timeline {
  readonly #slots = new Map<number, Counts>();

  see({ transaction, isChange, before }: Outcome): void {
    const slot = Math.floor(transaction.timeMs / SLOT_MS);
    const counts = this.#slots.get(slot) ?? { purchases: 0, newlyDeclined: 0 };
    counts.purchases++;
    if (isChange && before.violations.length === 0) counts.newlyDeclined++;
    this.#slots.set(slot, counts);
  }

  /** Gives the bins that have any purchase, in the finest unit that needs no more than about `MAX_BINS`. */
  bins(zoneName: string, hasDatesOnly: boolean): { unit: string; bins: Bin[] } {
    const slots = [...this.#slots].sort(([a], [b]) => a - b);
    const spanMs = ((slots.at(-1)?.[0] ?? 0) - (slots[0]?.[0] ?? 0)) * SLOT_MS;
    const { unit, lengthMs, characters } = UNITS.slice(hasDatesOnly ? 1 : 0).find(({ lengthMs }) =>
      spanMs / lengthMs < MAX_BINS
    )!;
    const startOf = (localMs: number, ahead: number): number =>
      unit === "hour" ? (Math.floor(localMs / lengthMs) + ahead) * lengthMs : periodStart(unit, localMs, ahead);
    const { toLocal } = zoneOf(zoneName);
    const bins = Array.from(Map.groupBy(slots, ([slot]) => startOf(toLocal(slot * SLOT_MS), 0)), ([fromMs, own]) => ({
      label: new Date(fromMs).toISOString().slice(0, characters).replace("T", " "),
      fromMs,
      toMs: startOf(fromMs, 1),
      purchases: own.reduce((sum, [, { purchases }]) => sum + purchases, 0),
      newlyDeclined: own.reduce((sum, [, { newlyDeclined }]) => sum + newlyDeclined, 0),
    }));
    return { unit, bins };
  }
}
