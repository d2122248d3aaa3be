/** Characters that a terminal may act on, or that reorder or break a line. */
const UNPRINTABLE = /[\p{Cc}\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/gu;
const PLAIN = /^[\w -]*$/;
const EXCERPT_LENGTH = 60;

/** Text that is safe in a terminal or a log. Within a JSON string it still means the same. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** A value as printable JSON. */
export function quote(value: unknown): string {
  return typeof value === "string" && PLAIN.test(value) ? `"${value}"` : printable(JSON.stringify(value));
}

/** A value as printable JSON, cut short for a message. */
export function excerpt(value: unknown): string {
  const json = JSON.stringify(value);
  return printable(json.length > EXCERPT_LENGTH ? `${json.slice(0, EXCERPT_LENGTH).toWellFormed()}…` : json);
}
