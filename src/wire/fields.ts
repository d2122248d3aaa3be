import { RoundedNumber } from "./json.ts";
import { excerpt } from "./quote.ts";
import type { Value } from "./values.ts";

/** Ends the parsing of an operation early. No `Error`, since nobody needs its stack. */
export class Refusal {
  constructor(readonly error: string) {}
}

/** The form in which all spellings of a key are equal. */
export function foldKey(key: string): string {
  return key.toLowerCase().replace(/[-_]/g, "");
}

/** A key as it was written, folded, and its value. */
export interface Field {
  readonly key: string;
  readonly folded: string;
  readonly json: unknown;
}

export function fieldsOf(name: string, json: unknown): Field[] {
  if (typeof json !== "object" || json === null || Object.getPrototypeOf(json) !== Object.prototype) {
    refuse(name, "a JSON object", json);
  }
  return Object.entries(json).map(([key, json]) => ({ key, folded: foldKey(key), json }));
}

/** The fields that spell one of `names`. */
export function named(fields: readonly Field[], ...names: string[]): Field[] {
  const folded = names.map(foldKey);
  return fields.filter((field) => folded.includes(field.folded));
}

export function required<T>(fields: readonly Field[], name: string, value: Value<T>): T {
  const found = optional(fields, name, value);
  if (found === undefined) throw new Refusal(`${name} is missing: it must be ${value.expected}`);
  return found;
}

export function optional<T>(fields: readonly Field[], name: string, value: Value<T>): T | undefined {
  return agreed(named(fields, name), name, value);
}

/** The one value of all these spellings of a field. */
export function agreed<T>(spellings: readonly Field[], name: string, { read, expected }: Value<T>): T | undefined {
  const values = spellings.map(({ json }) => read(json) ?? refuse(name, expected, json));
  const asText = (value: unknown): string => Array.isArray(value) ? JSON.stringify(value) : String(value);
  const other = spellings.find((_, index) => index > 0 && asText(values[index]) !== asText(values[0]));
  if (other) throw new Refusal(`${name} must have one value, got ${show(spellings[0]!.json)} and ${show(other.json)}`);
  return values[0];
}

export function refuseUnknown(fields: readonly Field[], operation: string, ...names: string[]): void {
  const known = new Set(named(fields, ...names, "account-id"));
  const unknown = fields.find((field) => !known.has(field));
  if (unknown) throw new Refusal(`${operation} takes ${names.join(", ")} and account-id, got ${excerpt(unknown.key)}`);
}

function refuse(name: string, expected: string, json: unknown): never {
  const digits = json instanceof RoundedNumber ? json.source : typeof json === "string" ? json : "";
  const isTooLarge = expected.includes("at least") && Number(digits) > Number.MAX_SAFE_INTEGER;
  throw new Refusal(`${name} must be ${expected}${isTooLarge ? " and at most 2^53 - 1" : ""}, got ${show(json)}`);
}

function show(json: unknown): string {
  return json instanceof RoundedNumber ? excerpt(json.source).replaceAll('"', "") : excerpt(json);
}
