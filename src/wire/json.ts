import { excerpt, printable } from "./quote.ts";

/** A number that a double cannot tell from a whole one, kept as it was written so that no field takes it for one. */
export class RoundedNumber {
  constructor(readonly source: string) {}

  toJSON(): string {
    return this.source;
  }
}

const MAY_ROUND = /(?:^|[:,[])\s*-?(?:[\d.]{16}|[\d.]+e)/i;
const NUMBER = /^-?(\d+)(?:\.(\d+))?(?:e(.+))?$/i;

/** `JSON.parse`, except that 9007199254740993 and 20.0000000000000001 do not pass for their neighbours. */
export function parseJson(text: string): unknown {
  return text[0] !== '"' && MAY_ROUND.test(text) ? JSON.parse(text, keepRounded) : JSON.parse(text);
}

export type JsonObject = Readonly<Record<string, unknown>>;

export function isObject(json: unknown): json is JsonObject {
  return typeof json === "object" && json !== null && Object.getPrototypeOf(json) === Object.prototype;
}

function keepRounded(_key: string, value: unknown, { source = "" }: { source?: string } = {}): unknown {
  if (typeof value !== "number" || value !== Math.trunc(value)) return value;
  const [, whole = "", decimals = "", exponent = "0"] = NUMBER.exec(source) ?? [];
  const fraction = (whole + decimals).slice(Math.max(0, whole.length + Number(exponent)));
  return Number.isSafeInteger(value) && !/[1-9]/.test(fraction) ? value : new RoundedNumber(source);
}

/** What the parser found wrong, and the text around that place if it names one. */
export function describeSyntaxError({ message }: SyntaxError, text: string): string {
  const from = Number(message.match(/(?<= JSON at position )\d+/)) - 30;
  const cause = /^\0?[^\0]\0[^\0]\0/.test(text)
    ? "save UTF-16 with a byte-order mark, or use UTF-8"
    : message.replace(/, (\.\.\.)?".*| \(line .*| in JSON/gs, "").slice(0, 100).toWellFormed();
  return `expected JSON, got ${excerpt(from > 0 ? `…${text.slice(from)}` : text)} (${printable(cause)})`.replaceAll(
    "\xa0",
    "\\u00a0",
  );
}
