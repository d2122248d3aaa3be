// Local time in a zone. Temporal is too slow to ask for every line, so what it says of a span of time is kept at hand.
export const DAY_MS = 86_400_000;
const MAX_DAYS_KEPT = 50_000;

/** From one time to another, both included. */
export interface Span {
  readonly fromMs: number;
  readonly toMs: number;
}

export const ZONE_NAME = /^[A-Za-z][\w+/-]*$/;

export function isZone(name: string): boolean {
  try {
    return ZONE_NAME.test(name) && !!zoned(0, name);
  } catch {
    return false;
  }
}

export function zoned(timeMs: number, zone: string): Temporal.ZonedDateTime {
  return new Temporal.ZonedDateTime(BigInt(timeMs) * 1_000_000n, zone);
}

/** Gives how far the zone's clocks are ahead of UTC at a time. */
export function offsetsOf(zone: string): (timeMs: number) => number {
  const spanAt = keptAtHand((timeMs) => ({
    fromMs: zoned(timeMs + 1, zone).getTimeZoneTransition("previous")?.epochMilliseconds ?? -Infinity,
    toMs: (zoned(timeMs, zone).getTimeZoneTransition("next")?.epochMilliseconds ?? Infinity) - 1,
    offsetMs: zoned(timeMs, zone).offsetNanoseconds / 1e6,
  }));
  return (timeMs) => spanAt(timeMs).offsetMs;
}

/** The same as `find`, which gives the span that holds a time, but it asks only once a day for each span. */
export function keptAtHand<T extends Span>(find: (timeMs: number) => T): (timeMs: number) => T {
  const byDay = new Map<number, T[]>();
  let last: T | undefined;
  return (timeMs) => {
    if (last && holds(last, timeMs)) return last;
    const day = Math.floor(timeMs / DAY_MS);
    const known = byDay.get(day) ?? [];
    last = known.find((span) => holds(span, timeMs));
    if (last) return last;
    if (byDay.size >= MAX_DAYS_KEPT) byDay.clear();
    byDay.set(day, [...known, last = find(timeMs)]);
    return last;
  };
}

function holds({ fromMs, toMs }: Span, timeMs: number): boolean {
  return timeMs >= fromMs && timeMs <= toMs;
}
