import { excerpt } from "../wire/quote.ts";
import { detached } from "../wire/text.ts";
import { Refusal } from "./refusal.ts";

/** The cells of one field. Each distinct text is kept once, and so is read once. */
export class Column {
  readonly texts: string[] = [];
  /** For each row, the place of its text. */
  readonly codes: number[] = [];
  /** For each text, the line that it was first on. */
  readonly #lines: number[] = [];
  readonly #codeOf = new Map<string, number>();

  add(text: string, line: number): void {
    let code = this.#codeOf.get(text);
    if (code === undefined) {
      code = this.texts.push(detached(text)) - 1;
      this.#codeOf.set(this.texts[code]!, code);
      this.#lines.push(line);
    }
    this.codes.push(code);
  }

  /** Frees what only `add` needs. */
  close(): void {
    this.#codeOf.clear();
  }

  /** Where a text is, for a message. */
  cite(code: number): string {
    return `${excerpt(this.texts[code])} on line ${this.#lines[code]}`;
  }

  /**
   * Of two ways to read the texts, the one that the whole column allows: it reads all that the other does, and either
   * more or the same. Otherwise it refuses, and asks for `key` in the map.
   */
  settle<Way extends string>(key: string, ways: readonly [Way, Way], read: (text: string, way: Way) => unknown): Way {
    const only: number[] = [];
    let differing: number | undefined;
    for (const [code, text] of this.texts.entries()) {
      const a = read(text, ways[0]), b = read(text, ways[1]);
      if (a === b) continue;
      if (a !== undefined && b !== undefined) differing ??= code;
      else only[a === undefined ? 1 : 0] ??= code;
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
