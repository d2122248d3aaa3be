import { detached } from "../../../json/parse_usual_line.ts";
import { excerpt } from "../../../json/quote.ts";
import { Refusal } from "./refusal.ts";

/** A column with more distinct texts, such as one of ids, has few that come again. Looking them up only takes time. */
export const MAX_SHARED = 20_000;
const BLOCK = 256;

/** The cells of one field. Each text has a code, which equal texts share while there are few, and is read once. */
export class Column {
  /** The codes of the first rows. Each later row has the next code. */
  readonly #codes: number[] = [];
  readonly #codeOf = new Map<string, number>();
  /** Texts are joined, since a million strings take three times the memory of their characters. */
  readonly #blocks: { readonly text: string; readonly starts: Uint32Array }[] = [];
  #unjoined: string[] = [];

  /** `lines` has the line of each row. */
  constructor(readonly lines: readonly number[]) {}

  add(text: string): void {
    if (this.#codeOf.size < MAX_SHARED) {
      const code = this.#codeOf.get(text);
      this.#codes.push(code ?? this.#codeOf.size);
      if (code !== undefined) return;
      this.#codeOf.set(detached(text), this.#codeOf.size);
    }
    if (this.#unjoined.push(detached(text)) < BLOCK) return;
    const starts = new Uint32Array(BLOCK + 1);
    this.#unjoined.forEach((text, n) => starts[n + 1] = starts[n]! + text.length);
    this.#blocks.push({ text: this.#unjoined.join(""), starts });
    this.#unjoined = [];
  }

  codeAt(row: number): number {
    return this.#codes[row] ?? MAX_SHARED + row - this.#codes.length;
  }

  textAt(row: number): string {
    return this.#textOf(this.codeAt(row));
  }

  #textOf(code: number): string {
    const block = this.#blocks[Math.floor(code / BLOCK)], n = code % BLOCK;
    return block ? block.text.slice(block.starts[n], block.starts[n + 1]) : this.#unjoined[n]!;
  }

  /** In the order of their codes. */
  *texts(): Generator<string> {
    for (let code = 0; code < this.#blocks.length * BLOCK + this.#unjoined.length; code++) yield this.#textOf(code);
  }

  /** A text and where it first is, for a message. */
  cite(text: string): string {
    return `${excerpt(text)} on line ${this.lines.find((_, row) => this.textAt(row) === text)}`;
  }

  /**
   * Of two ways to read the texts, the one that the whole column allows: it reads all that the other does, and either
   * more or the same. Otherwise it refuses, and asks for `key` in the map.
   */
  settle<Way extends string>(key: string, ways: readonly [Way, Way], read: (text: string, way: Way) => unknown): Way {
    const only: string[] = [];
    let differing: string | undefined;
    for (const text of this.texts()) {
      const a = read(text, ways[0]), b = read(text, ways[1]);
      if (a === b) continue;
      if (a !== undefined && b !== undefined) differing ??= text;
      else only[a === undefined ? 1 : 0] ??= text;
    }
    const [first, second] = only;
    const remedy = `put ${key}: ${
      ways.map((way) => /\w/.test(way) ? way : `"${way}"`).join(" or ")
    } in a map, and give it as --columns FILE`;
    if (first !== undefined && second !== undefined) {
      throw new Refusal(`${this.cite(first)} and ${this.cite(second)} are written in different ways; ${remedy}`);
    }
    if (only.length === 0 && differing !== undefined) {
      throw new Refusal(`${this.cite(differing)} can be read in two ways; ${remedy}`);
    }
    return ways[second === undefined ? 0 : 1];
  }
}
