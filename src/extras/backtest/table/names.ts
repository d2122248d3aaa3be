// The usual headers of card exports.
import { foldKey } from "../../../json/forms.ts";

const OF_PURCHASE = "(?:transaction|trans|txn|tx|purchase|payment|auth|authori[sz]ation)";
const NUMBER = "(?:id|number|num|no|nr|token)";
const whole = (pattern: string): RegExp => new RegExp(`^(?:${pattern})$`);

const OWNER = whole(`(?:user|customer|client|cardholder|cardmember|employee)(?:${NUMBER}|name)?`);
const CLOCK = whole(`${OF_PURCHASE}?(?:time|timeofday|hora|uhrzeit|heure)(?:utc|local)?`);
const DATE_PARTS = ["year", "month", "day"];

const USUAL: Readonly<Record<string, RegExp>> = {
  "account-id": whole(`(?:account|acct|card|creditcard|cc)${NUMBER}?|pan|(?:card)?last(?:4|four)(?:digits)?`),
  "transaction-id": whole(`${OF_PURCHASE}${NUMBER}`),
  merchant: whole(`(?:merchant|vendor|payee|supplier|store|shop|counterparty|cardacceptor)(?:name)?`),
  amount: whole(`.*(?:amount|amt)(?:usd|eur|gbp|brl|cad|aud|chf|inr|mxn)?|betrag|montant|importe|valor`),
  time: whole(
    `(?:${OF_PURCHASE}|post|posted|posting|booking|created|unix|local)?(?:date|datetime|timestamp)(?:utc|local)?|` +
      `${OF_PURCHASE}date${OF_PURCHASE}time|(?:created|authori[sz]ed)(?:at|utc)?|unixtime|datum|fecha|data`,
  ),
  mcc: whole("(?:merchant)?mcc(?:code)?|merchantcategorycode"),
  country: whole("(?:merchant)?country(?:code)?"),
  fraud: whole("(?:is|tx)?fraud(?:ulent|flag|label)?"),
};

/** Taken only where no header is a usual one. */
const VAGUE: Readonly<Record<string, RegExp>> = {
  merchant: whole(`${OF_PURCHASE}?(?:description|details|narrative)|merchantid`),
  amount: whole("total|value|price"),
};

/** The form in which headers are compared: their letters and digits, in lower case. */
export function foldHeader(header: string): string {
  return header.normalize("NFKD").toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
}

/** The ways to find a key among folded headers. Each way is the places of the columns that make it up. */
export function candidates(key: string, headers: readonly string[]): number[][] {
  const matching = (pattern?: RegExp): number[] => [...headers.keys()].filter((at) => pattern?.test(headers[at]!));
  const usual = Object.hasOwn(USUAL, key) ? matching(USUAL[key]) : undefined;
  if (!usual) return [...headers.keys()].filter((at) => headers[at] === foldHeader(foldKey(key))).map((at) => [at]);
  const ways = (usual.length > 0 ? usual : matching(VAGUE[key])).map((at) => [at]);

  // A card may be numbered within its owner, and a date may have its clock beside it.
  if (key === "account-id") {
    return combined(matching(OWNER).slice(0, ways.length > 0 ? 1 : undefined).map((at) => [at]), ways);
  }
  if (key !== "time") return ways;
  const parts = DATE_PARTS.map((part) => headers.indexOf(part));
  return combined(ways.length === 0 && !parts.includes(-1) ? [parts] : ways, matching(CLOCK).map((at) => [at]));
}

/** Columns that are headed year, month and day go in that order, however they were listed. */
export function inDateOrder(places: readonly number[], headers: readonly string[]): number[] {
  const rank = (at: number): number => (DATE_PARTS.indexOf(headers[at]!) + 4) % 4;
  return places.toSorted((a, b) => rank(a) - rank(b));
}

function combined(firsts: number[][], seconds: number[][]): number[][] {
  if (firsts.length === 0 || seconds.length === 0) return [...firsts, ...seconds];
  return firsts.flatMap((first) => seconds.map((second) => [...first, ...second]));
}
