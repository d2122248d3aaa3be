// Which columns could hold each field, going by the map and the headers.
import { foldKey } from "../../../json/forms.ts";
import { type ColumnMap, KEYS, REFUND_AMOUNT } from "./map.ts";
import * as words from "./words.ts";

/** The places of the columns that together make up a field, such as a date and a time of day. */
export type Way = readonly number[];

export const REQUIRED_KEYS = ["time", "amount", "merchant"];

/**
 * For each field, gives the ways to find it. A key that the map leaves out is found by its usual headers, among the
 * columns that are not `unusable`. `fields` are the custom fields to look for.
 */
export function candidatesFor(
  names: readonly string[],
  { columns }: ColumnMap,
  fields: readonly string[],
  unusable: readonly number[] = [],
): Map<string, Way[]> {
  const folded = names.map(words.foldWords);
  const mapped = (given: readonly string[]): Way[] => {
    const places = given.map((name) => placesOf(name, names));
    if (given.length === 0 || places.some((all) => all.length === 0)) return [];
    const repeated = places.find((all) => all.length > 1) ?? [0];
    return repeated.map((at) => inDateOrder(places.map((all) => all === repeated ? at : all[0]!), folded));
  };
  const builtIn = [...KEYS, REFUND_AMOUNT];
  const taken = [...unusable, ...builtIn.flatMap((key) => mapped(columns.get(key) ?? []).flat())];
  const free = folded.map((name, at) => taken.includes(at) ? "" : name);
  const hasDebits = folded.some((name, at) => words.DEBIT_HEADER.test(name) && !unusable.includes(at));

  const keys = Map.groupBy([...builtIn, ...columns.keys(), ...fields], foldKey).values().map(([first]) => first!);
  return new Map(keys.map((key) => {
    const given = columns.get(key);
    if (given) return [key, mapped(given)];
    if (key === REFUND_AMOUNT) return [key, hasDebits ? matching(free, words.CREDIT_HEADER).slice(0, 1) : []];
    if (KEYS.includes(key)) return [key, byUsualHeaders(key, free)];
    return [key, folded.flatMap((name, at) => name === words.foldWords(key) ? [[at]] : [])];
  }));
}

/** Finds the columns that a map means: by their exact header, by a like one, or by their number. */
export function placesOf(name: string, names: readonly string[]): number[] {
  const places = [...names.keys()];
  const folded = words.foldWords(name);
  const exact = places.filter((at) => names[at] === name);
  if (exact.length > 0) return exact;
  const alike = places.filter((at) => folded !== "" && words.foldWords(names[at]!) === folded);
  return alike.length > 0 ? alike : places.filter((at) => String(at + 1) === name);
}

function byUsualHeaders(key: string, headers: readonly string[]): Way[] {
  if (key === "amount") return amountsAmong(headers);
  const ways = bestMatching(headers, words.HEADERS[key] ?? []);
  if (key === "account-id") {
    // A card may be numbered within its owner, or named within its account.
    const isCardNumber = ways.some(([at]) => words.CARD_NUMBER.test(headers[at!]!));
    const cards = isCardNumber ? ways : combined(ways, matching(headers, words.CARD_NAME).slice(0, 1));
    return combined(matching(headers, words.OWNER).slice(0, cards.length > 0 ? 1 : undefined), cards);
  }
  if (key !== "time") return ways;
  const parts = words.DATE_PARTS.map((part) => headers.indexOf(part));
  return combined(ways.length === 0 && !parts.includes(-1) ? [parts] : ways, matching(headers, words.CLOCK));
}

/** Debits beside credits are what was billed, and say which way it went. Debits alone are the last choice. */
function amountsAmong(headers: readonly string[]): Way[] {
  const debits = matching(headers, words.DEBIT_HEADER);
  if (debits.length > 0 && matching(headers, words.CREDIT_HEADER).length > 0) return debits;
  const billed = headers.map((name) => words.NOT_BILLED.test(name) || words.CREDIT_HEADER.test(name) ? "" : name);
  return bestMatching(billed, [...words.HEADERS.amount!, words.DEBIT_HEADER]);
}

function bestMatching(headers: readonly string[], patterns: readonly RegExp[]): Way[] {
  return patterns.map((pattern) => matching(headers, pattern)).find((ways) => ways.length > 0) ?? [];
}

function matching(headers: readonly string[], pattern: RegExp): Way[] {
  return headers.flatMap((name, at) => pattern.test(name) ? [[at]] : []);
}

/** Columns that are headed year, month and day go in that order, however they were listed. */
function inDateOrder(way: Way, headers: readonly string[]): Way {
  const rank = (at: number): number => (words.DATE_PARTS.indexOf(headers[at]!) + 4) % 4;
  return way.toSorted((a, b) => rank(a) - rank(b));
}

function combined(firsts: Way[], seconds: Way[]): Way[] {
  if (firsts.length === 0 || seconds.length === 0) return [...firsts, ...seconds];
  return firsts.flatMap((first) => seconds.map((second) => [...first, ...second]));
}
