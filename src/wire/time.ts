const DATE = /(\d{4})(?:-\s?(\d\d)-\s?(\d\d)|(\d\d)(\d\d)(?=T))/;
const TIME = /(\d\d):?(\d\d)(?::?(\d\d)(?:[.,](\d{1,3})\d*)?)?/;
const ZONE = /\s?(?:Z|UTC|([+-])([01]\d|2[0-3])(?::?([0-5]\d))?)/;
const ISO_8601 = new RegExp(`^${DATE.source}[T\\s]${TIME.source}(?:${ZONE.source})?$`, "i");
const UNIX_TIME = /^(\d+)(?:\.(\d+))?$/;
const YEAR_2000_MS = Date.UTC(2000, 0);
const YEAR_2200_MS = Date.UTC(2200, 0);

/** Milliseconds since 1970. `Date.parse` will not do: it takes February 30, and reads no zone as the machine's. */
export function parseTime(value: unknown): number | undefined {
  if (typeof value !== "string" && typeof value !== "number") return undefined;
  const text = String(value).trim();
  return parseIso(text) ?? parseUnix(text);
}

function parseIso(text: string): number | undefined {
  const match = ISO_8601.exec(text);
  if (!match) return undefined;
  const [, year, month = match[4], day = match[5], , , hour, minute, second = "0", decimals = "", sign] = match;
  const dateMs = midnightMs(Number(year), Number(month), Number(day));
  if (dateMs === undefined || Number(hour) > 23 || Number(minute) > 59 || Number(second) > 59) return undefined;
  const offsetMinutes = (Number(match[11] ?? 0) * 60 + Number(match[12] ?? 0)) * (sign === "-" ? -1 : 1);
  const minutes = Number(hour) * 60 + Number(minute) - offsetMinutes;
  return dateMs + minutes * 60_000 + Number(second) * 1000 + Number(decimals.padEnd(3, "0"));
}

/** The start of a day, if there is such a day. */
export function midnightMs(year: number, month: number, day: number): number | undefined {
  const date = new Date(0);
  const timeMs = date.setUTCFullYear(year, month - 1, day);
  return date.getUTCMonth() === month - 1 ? timeMs : undefined;
}

/** Milliseconds or seconds: whichever gives a year from 2000 to 2199. No number gives one both ways. */
function parseUnix(text: string): number | undefined {
  const [, whole, decimals = ""] = UNIX_TIME.exec(text) ?? [];
  return [Number(whole), Number(whole + decimals.padEnd(3, "0").slice(0, 3))]
    .find((timeMs) => timeMs >= YEAR_2000_MS && timeMs < YEAR_2200_MS);
}
