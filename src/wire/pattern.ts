// The fast way to find raw values. The lines of a file differ mostly in their values, so their keys become a regular
// expression. It matches only valid JSON with just those keys, and finds what `JSON.parse` would, in half the time.
import { parseJson } from "./json.ts";
import type { Finder, Key } from "./reader.ts";

/** Beyond these, `JSON.parse` does as well, and a pattern could run out of stack. */
const MAX_LINE = 4096;
const MAX_KEYS = 40;
const EXACT_DIGITS = 15;

const PLAIN = String.raw`[^"\\\x00-\x1f]*`;
const STRING = String.raw`"${PLAIN}(?:\\(?:["\\/bfnrt]|u[\da-fA-F]{4})${PLAIN})*"`;
const NUMBER = String.raw`-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?`;
const SCALAR = `(?:${STRING}|${NUMBER}|true|false|null)`;

/** The kinds of value, each with one group. */
const TEXT = `"(${PLAIN})"`;
const WHOLE = String.raw`([1-9]\d*)`;
const ANY = `(${nested(nested(SCALAR))})`;

/** Where a value starts and ends in a line. */
type Place = readonly [number, number];

/** Gives the finder of a line's values, if the line has the keys of this pattern. */
export type Pattern = (line: string) => Finder | undefined;

/** The pattern of an operation with the key `name` and these others, if they are plain enough to have one. */
export function patternOf(name: string, keys: readonly Key[], sample: string): Pattern | undefined {
  const inside = keys.filter((key) => !key.isBeside);
  if (inside.length === 0 || keys.length > MAX_KEYS || !keys.every((key) => /^[\w -]*$/.test(key.text))) return;
  const pairs = keys.map((key) => {
    const opening = key === inside[0] ? `"${name}" *: *\\{ *` : "";
    return `${opening}"${key.text}" *: *${ANY}${key === inside.at(-1) ? " *\\}" : ""}`;
  });
  const source = `^[ \\t]*\\{ *${pairs.join(" *, *")} *\\} *$`;
  const general = matcher(source, keys.map(() => ANY));
  const places = sample.length <= MAX_LINE && new RegExp(source, "d").exec(sample)?.indices?.slice(1);
  if (!places) return general;
  const alike = patternLike(sample, places as Place[]);
  return (line) => alike(line) ?? general(line);
}

/** Most lines share even the sample's spaces and kinds of value, and a pattern for just those takes half the time. */
function patternLike(sample: string, places: readonly Place[]): Pattern {
  const kinds: string[] = [];
  let source = "", at = 0;
  for (const [start, end] of places) {
    const kind = [TEXT, WHOLE].find((kind) => new RegExp(`^${kind}$`).test(sample.slice(start, end))) ?? ANY;
    kinds.push(kind);
    source += RegExp.escape(sample.slice(at, start)) + kind;
    at = end;
  }
  return matcher(`^${source}${RegExp.escape(sample.slice(at))}$`, kinds);
}

function matcher(source: string, kinds: readonly string[]): Pattern {
  const pattern = new RegExp(source);
  return (line) => {
    const match = line.length <= MAX_LINE ? pattern.exec(line) : null;
    if (!match) return undefined;
    return ({ index }) => kinds[index] === TEXT ? match[index + 1] : valueOf(match[index + 1]!);
  };
}

/** What `parseJson` gives, but sooner for a whole number that is surely exact, and for text with no escape. */
function valueOf(json: string): unknown {
  return wholeOf(json) ?? (json[0] === '"' && !json.includes("\\") ? json.slice(1, -1) : parseJson(json));
}

function wholeOf(json: string): number | undefined {
  if (json.length > EXACT_DIGITS) return undefined;
  let whole = 0;
  for (let at = 0; at < json.length; at++) {
    const digit = json.charCodeAt(at) - 0x30;
    if (digit < 0 || digit > 9) return undefined;
    whole = whole * 10 + digit;
  }
  return whole;
}

/** A scalar, or an object or an array of `inner`. */
function nested(inner: string): string {
  const gap = String.raw` *(?:, *(?![ }\]])|(?=[}\]]))`;
  return String.raw`(?:${SCALAR}|\{ *(?:${STRING} *: *${inner}${gap})*\}|\[ *(?:${inner}${gap})*\])`;
}
