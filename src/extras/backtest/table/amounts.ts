// Amounts as people write them, to whole cents. No step goes through a fraction in floating point.
import type { Column } from "./column.ts";
import type { Readings } from "./map.ts";
import { Refusal } from "./refusal.ts";

type Mark = NonNullable<Readings["decimal-mark"]>;

/** Letters count only if they are known, since those in `12.00 CR` would turn the amount round. */
const CURRENCY = new RegExp(
  `(?:[A-Z]{0,3}\\p{Sc}|${Intl.supportedValuesOf("currency").join("|")}|kr\\.?|Fr\\.?|Rs\\.?|zł|Kč|Ft)`,
  "u",
);
const SIGNED =
  /^(?:\(\s*(?<inBrackets>[^()]*?)\s*\)|[-−–]\s*(?<afterMinus>.*)|(?<beforeMinus>.*?)\s*[-−–]|\+?\s*(?<plain>.*))$/s;
const digitsWith = (mark: string, thousands: string): RegExp =>
  new RegExp(
    `^(?=.*\\d)(\\d*|[1-9]\\d{0,2}([${thousands}\\s'’])\\d{3}(?:\\2\\d{3})*|[1-9]\\d?(?:[${thousands}]\\d\\d)+[${thousands}]\\d{3})(?:[${mark}](\\d*))?$`,
  );
const DIGITS = { ".": digitsWith(".", ","), ",": digitsWith(",", ".") };
const MAX_LENGTH = 64;

/** The cents of each text of the column, positive for spending. None for a text that is no amount. */
export function readAmounts(
  column: Column,
  readings: Readings,
  warn: (message: string) => void,
): (number | undefined)[] {
  const mark = readings["decimal-mark"] ?? column.settle("decimal-mark", [".", ","], decimalOf);
  const cents = Array.from(column.texts(), (text) => centsOf(decimalOf(text, mark), Number(readings.decimals ?? 2)));

  const balance = column.lines.reduce((sum, _, row) => sum + Math.sign(cents[column.codeAt(row)] ?? 0), 0);
  if (balance < 0 && !readings.spending) {
    throw new Refusal(
      "most amounts are negative; put spending: negative in a map (or positive, if they are refunds), and give it as --columns FILE",
    );
  }
  const currencies = new Set(column.texts().flatMap((text, code) => cents[code] && CURRENCY.exec(text) || []));
  if (currencies.size > 1) warn(`amounts in ${[...currencies].join(" and ")} are added up as they are`);
  return readings.spending === "negative" ? cents.map((value) => value && -value) : cents;
}

/** The same number with a sign, its whole digits, a point and its decimals. */
function decimalOf(text: string, mark: Mark): string | undefined {
  if (text.length > MAX_LENGTH) return undefined;
  const bare = /^[\d.,]*$/.test(text) ? text : text.replace(CURRENCY, " ").trim();
  const { inBrackets, afterMinus, beforeMinus, plain } = SIGNED.exec(bare)!.groups!;
  const [, whole, , decimals = ""] = DIGITS[mark].exec(plain ?? inBrackets ?? afterMinus ?? beforeMinus!) ?? [];
  return whole === undefined ? undefined : `${plain === undefined ? "-" : ""}0${whole.replace(/\D/g, "")}.${decimals}`;
}

function centsOf(decimal: string | undefined, places: number): number | undefined {
  const [whole, decimals] = decimal?.split(".") ?? [];
  if (decimals === undefined || /[1-9]/.test(decimals.slice(places))) return undefined;
  const cents = Number(whole + decimals.padEnd(places, "0").slice(0, places));
  return Number.isSafeInteger(cents) ? cents : undefined;
}
