import { CONTINUES, Scanner, TOO_LONG } from "./scanner.ts";

/** What should be one operation, and its first line. It may well be broken JSON. */
export type Piece = { readonly line: number } & ({ readonly text: string } | { readonly error: string });

const SEPARATORS = /[\s\u200b,;]*/y;
const CLOSERS = /[\s,}\]]*/y;
/** An item of an array that is no object, such as `null`. */
const SCALAR = /(?:"[^"]*"|[\w.+-]+)(?=\s*(?:,|\]\s*$))/y;
const ARRAY_START = new RegExp(`\\[\\s*(?=$|[{\\]#]|"[\\w-]+"\\s*:|${SCALAR.source})`, "y");
/** The first key of an object, or the second if the first is `account-id` and the second has an object. */
const FIRST_KEY = /(?:\[\s*)?\{\s*(?:"account[-_]?id"\s*:\s*(?:"[^"]*"|\d+)\s*,\s*(?="[\w-]+"\s*:\s*\{))?"([\w-]+)"/iy;
const NEXT_OBJECT = /[,}]\s*(?=\{)/g;
const KEYS = /"([\w-]+)"\s*:/g;

/**
 * Finds the operations in lines, however they are laid out: one over many lines, many on one line, or in an array.
 * A broken operation is one piece, and never takes a good one with it.
 */
export class Splitter {
  readonly #isOperationKey: (key: string) => boolean;
  #open: Scanner | undefined;
  #inArray = false;
  /** The last piece, if it could have been meant to go on. Should it be broken, stray keys and brackets are its rest. */
  #previous: string | undefined;

  constructor(isOperationKey: (key: string) => boolean) {
    this.#isOperationKey = isOperationKey;
  }

  /** Whether the lines so far have no bearing on the next one. */
  get isIdle(): boolean {
    return this.#open === undefined && this.#previous === undefined;
  }

  /** The pieces that a line completes. */
  *take(rawText: string, line: number): Generator<Piece> {
    const text = rawText.trim();
    if (text === "" || text.startsWith("#")) return;
    if (this.#open && this.#interrupts(this.#open, text)) yield* this.end();

    for (let at = this.#skipRest(text); at < text.length;) {
      if (!this.#open) {
        at = this.#skipBetween(text, at);
        if (at === text.length || text[at] === "#") return;
        if (text[at] !== "{" && !(text[at] === "[" && this.#inArray)) {
          const junk = (this.#inArray && match(SCALAR, text, at)) || text.slice(at, this.#endOfJunk(text, at));
          if (CONTINUES.test(junk)) this.#previous = junk;
          yield { line, text: junk };
          at += junk.length;
          continue;
        }
      }
      const open = this.#open ??= new Scanner(line);
      at = open.take(text, line, at, this.#startsOperation);
      if (open.isFinished) yield this.#close(open);
    }
  }

  /** The pieces that a line too long to keep completes, given how it starts. */
  *takeTooLong(start: string, line: number): Generator<Piece> {
    if (this.#open && this.#interrupts(this.#open, start.trim())) yield* this.end();
    yield { line: this.#open?.firstLine ?? line, error: TOO_LONG };
    this.#previous = this.#open && "";
    this.#open = undefined;
  }

  /** Gives up on the open operation. Any good ones that it took for values of its own are read again. */
  *end(): Generator<Piece> {
    while (this.#open) {
      const swallowed = this.#open.lines.splice(this.#firstSwallowed(this.#open));
      yield this.#close(this.#open);
      for (const { text, line } of swallowed) yield* this.take(text, line);
    }
  }

  #close({ firstLine: line, lines, error }: Scanner): Piece {
    const text = lines.map(({ text }) => text).join("\n");
    this.#open = undefined;
    this.#previous = lines.length === 1 ? undefined : text;
    return error ? { line, error } : { line, text };
  }

  #interrupts(open: Scanner, text: string): boolean {
    if (text.startsWith("{") && this.#startsOperation(text, 0)) return true;
    return !open.expectsValue && /^[{[]/.test(text) && (/^[{[\s]*$/.test(text) || this.#namesOperation(text));
  }

  #firstSwallowed({ lines }: Scanner): number {
    let start = 0;
    for (const [index, { text }] of lines.entries()) {
      if (/^\[?\s*\{/.test(text)) start = index;
      if (start > 0 && this.#namesOperation(text)) return start;
    }
    return lines.length;
  }

  /** Junk that starts a line takes it all, since it may be there to comment an operation out. */
  #endOfJunk(text: string, at: number): number {
    NEXT_OBJECT.lastIndex = at;
    while (at > 0 && NEXT_OBJECT.test(text)) {
      if (this.#startsOperation(text, NEXT_OBJECT.lastIndex)) return NEXT_OBJECT.lastIndex;
    }
    return text.length;
  }

  /** Skips what is left of a broken piece at the start of a line. */
  #skipRest(text: string): number {
    const isRest = this.#previous !== undefined && /^["}\]]/.test(text) && !isJson(this.#previous);
    this.#previous = isRest ? "" : undefined;
    if (!isRest) return 0;
    const at = match(CLOSERS, text, 0).length;
    return text[at] === '"' ? text.length : at;
  }

  /** Skips blanks, commas, and the brackets of an array of operations. */
  #skipBetween(text: string, at: number): number {
    while (true) {
      at += match(SEPARATORS, text, at).length;
      if (text[at] === "]" && this.#inArray) this.#inArray = false;
      else if (text[at] === "[" && (at === 0 || !this.#inArray) && match(ARRAY_START, text, at)) this.#inArray = true;
      else return at;
      at++;
    }
  }

  readonly #startsOperation = (text: string, at: number): boolean => {
    FIRST_KEY.lastIndex = at;
    return this.#isOperationKey(FIRST_KEY.exec(text)?.[1] ?? "");
  };

  #namesOperation(text: string): boolean {
    return text.matchAll(KEYS).some(([, key]) => this.#isOperationKey(key!));
  }
}

function match(sticky: RegExp, text: string, at: number): string {
  sticky.lastIndex = at;
  return sticky.exec(text)?.[0] ?? "";
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}
