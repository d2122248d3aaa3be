import type { Invalid, Operation } from "../core/types.ts";
import { type Form, formOf, FORMS } from "./forms.ts";
import { describeSyntaxError, isObject, type JsonObject, parseJson } from "./json.ts";
import { type Pattern, patternOf } from "./pattern.ts";
import { excerpt } from "./quote.ts";
import { type Further, type Key, type Reader, readerOf, show } from "./reader.ts";

const MAX_LAYOUTS = 256;
const MAX_SIGNATURE = 2048;
/** A pattern takes as long to make as some hundred lines take to read. */
const USES_BEFORE_PATTERN = 100;
const PATTERNS_TRIED = 4;

/** One thing to answer: its first line, its JSON, and what that says. */
export interface Input {
  readonly line: number;
  readonly text: string;
  readonly operation: Operation | Invalid;
}

/** The keys of an operation, as some lines write them. */
interface Layout {
  readonly keys: readonly Key[];
  readonly read: Reader;
  uses: number;
  pattern?: Pattern;
}

/** Reads operations. What it learns of their layouts makes it faster, and changes no result. */
export class Parser {
  readonly #layouts = new Map<string, Layout>();
  /** Those with a pattern that were met last. */
  #usual: Layout[] = [];

  readonly #further: Further | undefined;

  constructor(further?: Further) {
    this.#further = further;
  }

  /** Reads the JSON text of one operation. */
  text(text: string): Operation | Invalid {
    try {
      return this.usualLine(text) ?? this.json(parseJson(text), text);
    } catch (fault) {
      if (fault instanceof SyntaxError) return { error: describeSyntaxError(fault, text) };
      if (fault instanceof RangeError) return { error: "an operation must not be nested so deeply" };
      throw fault;
    }
  }

  /** Reads a line that is laid out as many before it were, and gives nothing for any other. */
  usualLine(line: string): Operation | Invalid | undefined {
    for (const { pattern, read } of this.#usual) {
      const find = pattern!(line);
      if (find) return read(find);
    }
  }

  /** Reads an operation from what `parseJson` gave for a text. */
  json(json: unknown, text = ""): Operation | Invalid {
    if (!isObject(json)) return { error: `an operation must be a JSON object, got ${show(json)}` };
    const name = operationKeyOf(json);
    if (typeof name !== "string") return name;
    const form = formOf(name)!;
    const body = form.isBare ? { [form.key]: json[name] } : json[name];
    if (!isObject(body)) return { error: `${form.key} must be a JSON object, got ${show(body)}` };
    const { read } = this.#layoutOf(form, name, Object.keys(json), Object.keys(body), text);
    return read((key) => (key.isBeside ? json : body)[key.text]);
  }

  #layoutOf(form: Form, name: string, outer: readonly string[], inner: readonly string[], text: string): Layout {
    const signature = JSON.stringify([name, outer, inner]);
    let layout = this.#layouts.get(signature);
    if (!layout) {
      const keys = keysOf(name, outer, inner);
      layout = { keys, read: readerOf(form, keys, this.#further), uses: 0 };
      if (this.#layouts.size >= MAX_LAYOUTS) this.#layouts.clear();
      if (signature.length <= MAX_SIGNATURE) this.#layouts.set(signature, layout);
    }
    // A pattern would not notice that the key of another operation is no longer null.
    if (++layout.uses === USES_BEFORE_PATTERN && !form.isBare && operationKeys(outer).join() === name) {
      layout.pattern = patternOf(name, layout.keys, text);
    }
    if (layout.pattern && !this.#usual.includes(layout)) {
      this.#usual = [layout, ...this.#usual].slice(0, PATTERNS_TRIED);
    }
    return layout;
  }
}

function operationKeyOf(json: JsonObject): string | Invalid {
  const keys = Object.keys(json);
  const [first = keys.find(formOf), second] = operationKeys(keys.filter((key) => json[key] !== null));
  if (second !== undefined) return { error: `expected one operation, got ${excerpt([first, second])}` };
  const known = (): string => FORMS.map((form) => form.key).join(", ");
  return first ?? { error: `expected an operation (${known()}), got the keys ${excerpt(keys)}` };
}

function operationKeys(keys: readonly string[]): string[] {
  const all = keys.filter(formOf);
  const firm = all.filter((key) => !formOf(key)!.yields);
  return firm.length > 0 ? firm : all;
}

/** In the order of the text: the operation's own keys take the place of its name. */
function keysOf(name: string, outer: readonly string[], inner: readonly string[]): Key[] {
  const inside = inner.map((text) => ({ text, isBeside: false }));
  return outer.flatMap((text) => text === name ? inside : { text, isBeside: true })
    .map((key, index) => ({ ...key, index }));
}
