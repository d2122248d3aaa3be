// Makes texts safe to share: printable, and with only the last four digits of anything like a card number.
import { printable } from "../../json/quote.ts";

/** Eleven digits or more, however they are grouped. In a quoted text, a separator may be an escape. */
const LONG_NUMBER = /\p{Nd}(?:(?:[^\p{L}\p{Nd}"]|\\[tnr]|\\u[\da-f]{4}){0,4}\p{Nd}){10,}/gu;
const DATE = /20[0-4]\d[._/-]?(?:0[1-9]|1[0-2])[._/-]?(?:0[1-9]|[12]\d|3[01])/.source;
const CLOCK = /\D?(?:[01]\d|2[0-3])\D?[0-5]\d(?:\D?[0-5]\d)?/.source;
/** Downloads are often named after a time or a range of dates, and must stay so. Sums of money stay too. */
const NO_CARD = new RegExp(
  `^(?:${DATE}(?:${CLOCK})?(?:\\D+|$)){1,2}\\d{0,2}$|^\\d{1,3}(?:,\\d{3}){1,3}(?:\\.\\d\\d)?$`,
);
const LEADING_DATES = new RegExp(`^(?:${DATE}\\P{Nd}+)*`, "u");

export function masked(text: string): string {
  return printable(text.replace(LONG_NUMBER, (number) => {
    if (NO_CARD.test(number)) return number;
    const [dates] = LEADING_DATES.exec(number)!;
    return dates + number.slice(dates.length).replace(LONG_NUMBER, lastFour);
  }));
}

/** In an account's id, even digits that look like a date are taken for a card number. */
export function maskedId(id: string): string {
  return printable(id.replace(/\p{Nd}(?:[^\p{L}\p{Nd}]*\p{Nd}){10,}/gu, lastFour));
}

function lastFour(number: string): string {
  return `…${number.match(/\p{Nd}/gu)!.slice(-4).join("")}`;
}
