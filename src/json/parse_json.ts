import { excerpt, printable } from "./quote.ts";

/** A number that `JSON.parse` would round to a whole one. It is kept as written, so that no field accepts it. */
export class RoundedNumber {
  constructor(readonly source: string) {}

  toJSON(): string {
    return this.source;
  }
}

const MAY_ROUND = /(?:^|[:,[])\s*-?(?:[\d.]{16}|[\d.]+e)/i;
/** These two are a fast check before `MAY_ROUND`. The first repeats its class because `{16}` is slower. */
const SIXTEEN_DIGITS = new RegExp("[\\d.]".repeat(16));
const EXPONENT = /\d[eE]/;
const NUMBER = /^-?(\d+)(?:\.(\d+))?(?:e(.+))?$/i;

/** Does what `JSON.parse` does, except that 9007199254740993 and 20.0000000000000001 are not rounded in silence. */
export function parseJson(text: string): unknown {
  const mayRound = (SIXTEEN_DIGITS.test(text) || EXPONENT.test(text)) && MAY_ROUND.test(text);
  return mayRound ? JSON.parse(text, keepRounded) : JSON.parse(text);
}

export type JsonObject = Readonly<Record<string, unknown>>;

export function isObject(json: unknown): json is JsonObject {
  return typeof json === "object" && json !== null && !Array.isArray(json) && !(json instanceof RoundedNumber);
}

function keepRounded(_key: string, value: unknown, { source = "" }: { source?: string } = {}): unknown {
  if (typeof value !== "number" || value !== Math.trunc(value)) return value;
  const [, whole = "", decimals = "", exponent = "0"] = NUMBER.exec(source) ?? [];
  const fraction = (whole + decimals).slice(Math.max(0, whole.length + Number(exponent)));
  return Number.isSafeInteger(value) && !/[1-9]/.test(fraction) ? value : new RoundedNumber(source);
}

/** Shows a JSON value in a message. */
export function showJson(json: unknown): string {
  return json instanceof RoundedNumber ? excerpt(json.source).replaceAll('"', "") : excerpt(json);
}

/** Says what `JSON.parse` found wrong, with the text around that place if it names one. */
export function describeSyntaxError({ message }: SyntaxError, text: string): string {
  const from = Number(message.match(/(?<= JSON at position )\d+/)) - 30;
  const isUtf16 = /^\0?[^\0]\0[^\0]\0/.test(text);
  const cause = isUtf16
    ? "save UTF-16 with a byte-order mark, or use UTF-8"
    : message.replace(/, (\.\.\.)?".*| \(line .*| in JSON/gs, "").slice(0, 100).toWellFormed();
  const description = `expected JSON, got ${excerpt(from > 0 ? `…${text.slice(from)}` : text)} (${printable(cause)})`;
  // A no-break space is a common cause, and would look like an ordinary one.
  return description.replaceAll("\xa0", "\\u00a0");
}
