// The transactions on which the sides differ, as CSV for a spreadsheet.
import type { Input } from "../../input/splitter.ts";
import { foldKey, formOf } from "../../json/forms.ts";
import { printable } from "../../json/quote.ts";
import type { Outcome } from "./backtest.ts";

export const CHANGES_HEADER = "file,line,account,time,merchant,amount,fraud,baseline,policy\n";

/** What a spreadsheet would run, round, strip of its zeros, or turn into a date. */
const NOT_TAKEN_AS_TEXT = /^\s*[=+\-@＝＋－＠]|^(?:\d{12,}|0\d+|\d+e\d+|\d+(?:[-/:]\d+){1,2})$/i;

export function formatChange(
  { line, text }: Input,
  path: string,
  { transaction, isFraud, before, after }: Outcome,
): string {
  const account = before.account?.id ?? transaction.accountId ?? "";
  return [
    path === "-" ? path : cell(path),
    line,
    cell(String(account)),
    new Date(transaction.timeMs).toISOString(),
    cell(merchantIn(text)),
    transaction.amount,
    isFraud === undefined ? "" : isFraud ? "yes" : "no",
    before.violations.join(" "),
    after.violations.join(" "),
  ].join(",") + "\n";
}

/** Gives the merchant as it was written, since a parsed transaction has only the normalized name. */
function merchantIn(text: string): string {
  const find = (json: object, isWanted: (key: string) => boolean): never =>
    Object.entries(json).find(([key, value]) => value !== null && isWanted(key))![1] as never;
  const body = find(JSON.parse(text), (key) => formOf(key)?.kind === "transaction");
  return find(body, (key) => foldKey(key) === "merchant");
}

function cell(text: string): string {
  const safe = (NOT_TAKEN_AS_TEXT.test(text) ? "'" : "") + text.split("\n").map(printable).join("\n");
  return /[",;\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}
