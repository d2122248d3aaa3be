import type { Id } from "../core/types.ts";
import { parseTime } from "./time.ts";

/** A kind of value: how to read it from JSON (`undefined` if it is none), and what to call it in a message. */
export interface Value<T> {
  readonly expected: string;
  readonly read: (json: unknown) => T | undefined;
}

const MAX_CHARACTERS = 1024;
const MAX_DENIED = 1000;

export const AMOUNT: Value<number> = wholeNumber(1);
export const LIMIT: Value<number> = wholeNumber(0);
export const MCC: Value<number> = wholeNumber(0, 9999);

export const BOOLEAN: Value<boolean> = {
  expected: "true or false",
  read(json) {
    const word = typeof json === "string" ? json.toLowerCase() : json;
    return word === true || word === "true" ? true : word === false || word === "false" ? false : undefined;
  },
};

export const TIME: Value<number> = {
  expected: "a real date and time such as 2024-03-09T10:00:00Z, or Unix time from 2000 to 2199",
  read: parseTime,
};

export const ID: Value<Id> = {
  expected: "a text of 1 to 1,024 characters, or a whole number up to 2^53 - 1 (quote a larger one)",
  read: (json) => typeof json === "number" ? LIMIT.read(json) : isText(json) && json !== "" ? json : undefined,
};

export const MERCHANT: Value<string> = {
  expected: "a name of 1 to 1,024 characters",
  read: (json) => isText(json) && foldMerchant(json) || undefined,
};

export const COUNTRY: Value<string> = {
  expected: "a code such as BR",
  read: (json) => foldCountry(String(ID.read(json) ?? "")) || undefined,
};

export const DENY_LIST: Value<readonly string[]> = {
  expected: "a list of at most 1,000 merchants, each a name of 1 to 1,024 characters",
  read: (json) => Array.isArray(json) && json.length <= MAX_DENIED && json.every(MERCHANT.read) ? json : undefined,
};

/** The form in which two spellings of one merchant are equal. */
export function foldMerchant(name: string): string {
  return name.trim().normalize("NFC").toLowerCase();
}

export function foldCountry(code: string): string {
  return code.trim().toUpperCase();
}

function wholeNumber(min: number, max = Number.MAX_SAFE_INTEGER): Value<number> {
  return {
    expected: `a whole number ${max < Number.MAX_SAFE_INTEGER ? `from ${min} to ${max}` : `of at least ${min}`}`,
    read(json) {
      const value = typeof json === "string" && /^\d+$/.test(json) ? Number(json) : json;
      return typeof value === "number" && Number.isInteger(value) && value >= min && value <= max ? value : undefined;
    },
  };
}

/** A character outside the Basic Multilingual Plane counts as one, though its `length` is two. */
function isText(json: unknown): json is string {
  if (typeof json !== "string" || json.length > 2 * MAX_CHARACTERS) return false;
  return json.length <= MAX_CHARACTERS || [...json].length <= MAX_CHARACTERS;
}
