// The keys of a transaction that are in no table. A policy may declare them, and then they are fields too.
import type { Invalid, Operation } from "../core/types.ts";
import { foldKey } from "./forms.ts";
import { isObject, RoundedNumber } from "./json.ts";
import { Parser } from "./parse.ts";
import { excerpt } from "./quote.ts";
import { type Finder, type Key, show } from "./reader.ts";
import { foldName, isText } from "./values.ts";

/** A parser that keeps the further fields with these folded keys, or else all of them for the core to choose from. */
export function parserOfFurther(wanted?: readonly string[]): Parser {
  return new Parser((keys) => {
    const fields = [...Map.groupBy(keys, (key) => foldKey(key.text))].filter(([name]) =>
      wanted?.includes(name) ?? true
    );
    if (fields.length === 0) return undefined;
    return (find) => {
      const further: Record<string, string | Invalid> = {};
      for (const [name, spellings] of fields) {
        const value = valueOf(spellings, find);
        if (value !== "") further[name] = value;
      }
      return further;
    };
  });
}

const parser = parserOfFurther();

/** Reads the JSON text of one operation, in any of its spellings. It never throws: bad input gives `{ error }`. */
export function parseOperation(text: string): Operation | Invalid {
  return parser.text(text);
}

/** The one value of all the spellings of a key, or "" for none. */
function valueOf(spellings: readonly Key[], find: Finder): string | Invalid {
  let value = "";
  for (const key of spellings) {
    const json = find(key);
    const text = textOf(json);
    if (text === undefined) {
      const got = isObject(json) ? "an object" : Array.isArray(json) ? "a list" : show(json);
      return { error: `${excerpt(key.text)} must be a number, a boolean or at most 1,024 characters, got ${got}` };
    }
    if (value && text && value !== text) {
      return { error: `${excerpt(key.text)} must have one value, got ${excerpt(value)} and ${excerpt(text)}` };
    }
    value ||= text;
  }
  return value;
}

function textOf(json: unknown): string | undefined {
  if (typeof json === "number" || json instanceof RoundedNumber) {
    const text = typeof json === "number" ? String(json) : json.source;
    return /e/i.test(text)
      ? Number(text).toLocaleString("en", { useGrouping: false, maximumFractionDigits: 100 })
      : textOf(text);
  }
  if (json === null || typeof json === "boolean") return String(json ?? "");
  // Twice, since some letters combine with their accent only in lower case.
  return isText(json) ? foldName(foldName(json)) : undefined;
}
