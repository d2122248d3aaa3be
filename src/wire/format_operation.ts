import type { Operation } from "../core/types.ts";
import { FORMS } from "./forms.ts";
import { quote } from "./quote.ts";

/** An operation as one line of JSON, without its line end, that is read as the same operation. */
export function formatOperation(operation: Operation): string {
  const form = FORMS.find(({ kind }) => kind === operation.kind)!;
  const spell = "camelCase" in operation && operation.camelCase ? inCamelCase : String;
  const pairs: string[] = [];
  for (const name in form.fields) {
    const { key, alias, value: { write } } = form.fields[name]!;
    const value: unknown = Reflect.get(operation, name);
    if (value !== undefined) pairs.push(`"${spell(alias ?? key)}": ${quote(write ? write(value) : value)}`);
  }
  const further = "further" in operation && operation.further || {};
  for (const key in further) pairs.push(`${quote(key)}: ${quote(further[key])}`);
  return `{"${form.key}": {${pairs.join(", ")}}}`;
}

function inCamelCase(key: string): string {
  return key.replace(/-(.)/g, (_, letter) => letter.toUpperCase());
}
