// The fast way to find raw values. The lines of a file differ mostly in their values, so their keys become a regular
// expression. It matches only valid JSON with just those keys, and finds what `JSON.parse` would, in half the time.
import { parseJson } from "./json.ts";
import type { Finder, Key } from "./reader.ts";
import { digits } from "./text.ts";

/** Beyond these, `JSON.parse` does as well, and a pattern could run out of stack. */
const MAX_LINE = 4096;
const MAX_KEYS = 40;

const PLAIN = String.raw`[^"\\\x00-\x1f]*`;
const STRING = String.raw`"${PLAIN}(?:\\(?:["\\/bfnrt]|u[\da-fA-F]{4})${PLAIN})*"`;
const NUMBER = String.raw`-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?`;
const SCALAR = `(?:${STRING}|${NUMBER}|true|false|null)`;
const WHOLE = String.raw`[1-9]\d{0,14}(?![\d.eE])`;
/** Three groups: text with no escape, a whole number, or any other JSON. Just one can match, so a miss is quick. */
const VALUE = `(?:"(${PLAIN})"|(${WHOLE})|(?!"${PLAIN}"|${WHOLE})(${nested(nested(SCALAR))}))`;

/** A scalar, or an object or an array of `inner`. */
function nested(inner: string): string {
  const gap = String.raw` *(?:, *(?![ }\]])|(?=[}\]]))`;
  return String.raw`(?:${SCALAR}|\{ *(?:${STRING} *: *${inner}${gap})*\}|\[ *(?:${inner}${gap})*\])`;
}

/** Gives the finder of a line's values, if the line has the keys of this pattern. */
export type Pattern = (line: string) => Finder | undefined;

/** The pattern of an operation with the key `name` and these others, if they are plain enough to have one. */
export function patternOf(name: string, keys: readonly Key[]): Pattern | undefined {
  const inside = keys.filter((key) => !key.isBeside);
  if (inside.length === 0 || keys.length > MAX_KEYS || !keys.every((key) => /^[\w -]*$/.test(key.text))) return;
  // Programs write one space or none, and allowing for more takes a sixth longer.
  const pairs = keys.map((key) => {
    const opening = key === inside[0] ? `"${name}" ?: ?\\{ ?` : "";
    return `${opening}"${key.text}" ?: ?${VALUE}${key === inside.at(-1) ? " ?\\}" : ""}`;
  });
  const pattern = new RegExp(`^[ \\t]*\\{ ?${pairs.join(" ?, ?")} ?\\} *$`);

  return (line) => {
    const match = line.length <= MAX_LINE ? pattern.exec(line) : null;
    if (!match) return undefined;
    return ({ index }) => {
      const text = match[3 * index + 1], whole = match[3 * index + 2];
      return text ?? (whole === undefined ? parseJson(match[3 * index + 3]!) : digits(whole, 0, whole.length));
    };
  };
}
