// Follows the brackets of an operation that is not alone on one line, to find where it ends. It parses nothing.
import { formOf } from "../json/forms.ts";

export const MAX_DEPTH = 64;
export const TOO_DEEP = `an operation must be nested at most ${MAX_DEPTH} levels deep, got more`;

/** Finds the first key whose value is an object or an array, after at most eight other fields. */
const FIRST_KEY = /(?:\[\s*)?\{\s*(?:"[\w-]+"\s*:\s*(?:"[^"]*"|[\w.-]+)\s*,\s*){0,8}"([\w-]+)"\s*(?::\s*)?(?:[{[]|$)/y;
/** Text that shows that an object's brackets closed too early: another `}`, or another key. */
const OVERRUN = /\s*(?:\}|,\s*"[^"]*"\s*:(?!\s*\{))/y;

/** Which operation starts at this place, if any. */
export function operationAt(text: string, at: number): string | undefined {
  FIRST_KEY.lastIndex = at;
  return formOf(FIRST_KEY.exec(text)?.[1] ?? "")?.key;
}

export class Scanner {
  /** Set when its brackets have closed, or another operation has started. */
  hasEnded = false;
  isTooDeep = false;
  /** The last character outside a string, not counting whitespace. */
  lastChar = "";
  readonly #brackets: string[] = [];
  #depth = 0;

  /** Whether JSON allows an object or an array here. */
  get expectsValue(): boolean {
    const inArray = this.#brackets[this.#depth - 1] === "[";
    return this.lastChar === ":" || this.lastChar === "[" || (this.lastChar === "," && inArray);
  }

  /** Scans to the end of the operation or of the line, whichever comes first, and gives that index. */
  scan(text: string, from: number): number {
    for (let at = from; at < text.length; at++) {
      const char = text[at]!;
      if (char === '"') {
        at = endOfString(text, at);
        // A string that was cut off seems to end at the first quote of the next operation.
        const brace = text[at - 1] === " " ? at - 2 : at - 1;
        if (text[brace] === "{" && operationAt(text, brace)) return this.#end(brace);
      } else if (char === "{" || char === "[") {
        if (this.#depth > 0 && !this.expectsValue && operationAt(text, at)) return this.#end(at);
        if (this.#depth < MAX_DEPTH) this.#brackets[this.#depth] = char;
        else this.isTooDeep = true;
        this.#depth++;
      } else if (char === "}" || char === "]") {
        OVERRUN.lastIndex = at + 1;
        if (this.#depth > 1) this.#depth--;
        else if (!OVERRUN.test(text)) return this.#end(at + 1);
      }
      if (char > " ") this.lastChar = char;
    }
    return text.length;
  }

  #end(at: number): number {
    this.hasEnded = true;
    return at;
  }
}

function endOfString(text: string, start: number): number {
  let at = start + 1;
  while (at < text.length && text[at] !== '"') at += text[at] === "\\" ? 2 : 1;
  return at;
}
