import { MAX_BYTES } from "./lines.ts";

const MAX_DEPTH = 64;
export const TOO_LONG = "an operation must be at most 16 MiB, got more";
const TOO_DEEP = `an operation must be nested at most ${MAX_DEPTH} levels deep, got more`;
/** More of an object whose brackets have already closed: a further `}`, or a further key. */
const OVERRUN = /\s*(?:\}|,\s*"[^"]*"\s*:(?!\s*\{))/y;
/** An operation goes on only if its first line ends like this. */
export const CONTINUES = /[{[,:]$/;

/** Says whether an operation starts at this place in a line. */
export type StartTest = (text: string, at: number) => boolean;

/** Follows the brackets of one operation through its lines, to find where it ends. It leaves parsing to others. */
export class Scanner {
  readonly lines: { readonly line: number; readonly text: string }[] = [];
  /** Set once a limit is passed. No lines are kept from then on. */
  error: string | undefined;
  isFinished = false;
  readonly #brackets: string[] = [];
  #depth = 0;
  #bytes = 0;
  #lastChar = "";
  /** Where an operation last started in the place of a value: this one may have been cut off there, and joined to it. */
  #inner: number | undefined;

  constructor(readonly firstLine: number) {}

  /** Whether JSON allows an object or an array here. */
  get expectsValue(): boolean {
    const inArray = this.#brackets[this.#depth - 1] === "[";
    return this.#lastChar === ":" || this.#lastChar === "[" || (this.#lastChar === "," && inArray);
  }

  /** Takes a line from `from` up to the operation's end, the start of another, or the line's end. Gives that place. */
  take(text: string, line: number, from: number, startsOperation: StartTest): number {
    let end = this.#scan(text, from, startsOperation);
    if (!this.isFinished && line === this.firstLine && !CONTINUES.test(text)) end = this.#finish(this.#inner ?? end);
    const taken = text.slice(from, end);
    const isWholeLine = this.isFinished && line === this.firstLine;
    this.#bytes += isWholeLine ? 0 : /[^ -~]/.test(taken) ? new TextEncoder().encode(taken).length : taken.length;
    if (this.#bytes > MAX_BYTES) this.error ??= TOO_LONG;
    if (this.error) this.lines.length = 0;
    else this.lines.push({ line, text: taken });
    return end;
  }

  #scan(text: string, from: number, startsOperation: StartTest): number {
    for (let at = from; at < text.length; at++) {
      const char = text[at]!;
      if (char === '"') {
        at = endOfString(text, at);
        // A string that was cut off seems to end at the first quote of the next operation.
        let before = at - 1;
        while (text[before] === " ") before--;
        if (text[before] === "{" && startsOperation(text, before)) return this.#finish(before);
      } else if (char === "{" || char === "[") {
        if (this.#depth > 0 && startsOperation(text, at)) {
          if (!this.expectsValue) return this.#finish(at);
          if (!this.error && startsOperation(text, from)) this.#inner = at;
        }
        if (this.#depth < MAX_DEPTH) this.#brackets[this.#depth] = char;
        else this.error ??= TOO_DEEP;
        this.#depth++;
      } else if (char === "}" || char === "]") {
        OVERRUN.lastIndex = at + 1;
        if (this.#depth > 1) this.#depth--;
        else if (!OVERRUN.test(text)) return this.#finish(at + 1);
      }
      if (char > " ") this.#lastChar = char;
    }
    return text.length;
  }

  #finish(at: number): number {
    this.isFinished = true;
    return at;
  }
}

function endOfString(text: string, start: number): number {
  let at = start + 1;
  while (at < text.length && text[at] !== '"') at += text[at] === "\\" ? 2 : 1;
  return at;
}
