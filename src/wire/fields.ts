import { RoundedNumber } from "./json.ts";
import { excerpt } from "./quote.ts";
import type { Value } from "./values.ts";

/** Ends the parsing of an operation early. No `Error`, since nobody needs its stack. */
export class Refusal {
  constructor(readonly error: string) {}
}

const MAX_KEYS = 1000;
const foldedKeys = new Map<string, string>();

/** The form in which all spellings of a key are equal. A file has few keys, so they are remembered. */
export function foldKey(key: string): string {
  let folded = foldedKeys.get(key);
  if (folded === undefined) {
    folded = key.toLowerCase().replace(/[-_]/g, "");
    if (foldedKeys.size < MAX_KEYS && key.length < 32) foldedKeys.set(key, folded);
  }
  return folded;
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
  return Object.keys(json).map((key) => ({ key, folded: foldKey(key), json: (json as Record<string, unknown>)[key] }));
}

/** The fields that spell `name`. */
export function named(fields: readonly Field[], name: string): Field[] {
  const folded = foldKey(name);
  return fields.filter((field) => field.folded === folded);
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
  let value: T | undefined;
  for (const { json } of spellings) {
    const next = read(json) ?? refuse(name, expected, json);
    if (value !== undefined && asText(next) !== asText(value)) {
      throw new Refusal(`${name} must have one value, got ${show(spellings[0]!.json)} and ${show(json)}`);
    }
    value ??= next;
  }
  return value;
}

export function refuseUnknown(fields: readonly Field[], operation: string, ...names: string[]): void {
  const known = [...names, "account-id"].map(foldKey);
  const unknown = fields.find((field) => !known.includes(field.folded));
  if (unknown) throw new Refusal(`${operation} takes ${names.join(", ")} and account-id, got ${excerpt(unknown.key)}`);
}

function asText(value: unknown): string {
  return Array.isArray(value) ? JSON.stringify(value) : String(value);
}

function refuse(name: string, expected: string, json: unknown): never {
  const digits = json instanceof RoundedNumber ? json.source : typeof json === "string" ? json : "";
  const isTooLarge = expected.includes("at least") && Number(digits) > Number.MAX_SAFE_INTEGER;
  throw new Refusal(`${name} must be ${expected}${isTooLarge ? " and at most 2^53 - 1" : ""}, got ${show(json)}`);
}

function show(json: unknown): string {
  return json instanceof RoundedNumber ? excerpt(json.source).replaceAll('"', "") : excerpt(json);
}
