// What the text, the JSON and the page of a report are made from, and the wording that they share.
import { printable } from "../../json/quote.ts";
import { counted, grouped } from "../format_number.ts";
import type { Backtest, Changes } from "./backtest.ts";
import { describeLeftOut, type LeftOut } from "./left_out.ts";
import type { Side } from "./side.ts";

const MOST_HIT = 3;
const LONG_NUMBER = /\d(?:[\s._/|-]*\d){10,}/g;
/** Downloads are often named after a time or a range of dates, and must stay distinguishable. */
const DATE = /^20[0-4]\d[._-]?(?:0[1-9]|1[0-2])[._-]?(?:0[1-9]|[12]\d|3[01])/;

export interface Report {
  readonly backtest: Backtest;
  readonly files: readonly string[];
  /** What to doubt, as whole sentences. */
  readonly caveats: readonly string[];
  /** Only where the files are tables: the decimals of their currency, and the rows that were left out. */
  readonly decimals?: number;
  readonly leftOut?: LeftOut;
}

/** Gives the lines of "what was read", each with its label. */
export function whatWasRead(
  { backtest, files, leftOut }: Report,
  money: (cents: bigint) => string,
): [string, string][] {
  const { accounts, firstMs, lastMs, purchases, refunds, invalid } = backtest;
  const time = (timeMs: number): string => new Date(timeMs).toISOString().replace(/T(.{5}).*/, " $1");
  const skipped = leftOut ? describeLeftOut(leftOut) : invalid > 0 ? counted(invalid, "invalid operation") : "";
  return [
    ["files", files.map(nameOfFile).join(", ")],
    ["cards", grouped(accounts)],
    ["time", firstMs > lastMs ? "none" : `${time(firstMs)} to ${time(lastMs)} UTC`],
    ["purchases", `${grouped(purchases.count)}, for ${money(purchases.amount)}`],
    ["refunds", `${grouped(refunds.count)}, for ${money(refunds.amount)}`],
    ["left out", skipped || "nothing"],
  ];
}

/** Gives the table that compares the two sides, with its head. */
export function totalsOf({ baseline, policy, fraud }: Backtest, money: (cents: bigint) => string): string[][] {
  const row = (label: string, figure: (side: Side) => number | bigint): string[] => {
    const [before, after] = [figure(baseline), figure(policy)];
    const format = (value: number | bigint): string =>
      typeof before === "bigint" ? money(BigInt(value)) : grouped(value);
    return [label, format(before), format(after), (after > before ? "+" : "") + format(BigInt(after) - BigInt(before))];
  };
  return [
    ["", "baseline", "policy", "change"],
    row("approved", (side) => side.approved.count),
    row("declined", (side) => side.declined.all.count),
    row("approved amount", (side) => side.approved.amount),
    row("declined amount", (side) => side.declined.all.amount),
    ...!fraud ? [] : [
      row(`fraud caught, of ${grouped(fraud.count)}`, (side) => side.declined.caught.count),
      row(`its amount, of ${money(fraud.amount)}`, (side) => side.declined.caught.amount),
      row("good declined", (side) => side.declined.good.count),
      row("good amount declined", (side) => side.declined.good.amount),
    ],
  ];
}

/** Says how many cards some changes fall on, and names those with the most. */
export function whoIsHit({ byAccount }: Changes): string {
  const most = [...byAccount].sort(([, a], [, b]) => b - a).slice(0, MOST_HIT);
  const names = most.map(([id, count]) => `${id === "" ? "the one with no id" : maskedId(id)} (${grouped(count)})`);
  return `on ${counted(byAccount.size, "card")}${byAccount.size > MOST_HIT ? ", most on" : ":"} ${names.join(", ")}`;
}

/** Lists the rules that were hit on either side. */
export function violationsHit({ baseline, policy }: Backtest): string[] {
  const all = new Set([...policy.hits.keys(), ...baseline.hits.keys()]);
  return [...all].filter((name) => policy.hits.get(name)?.all.count || baseline.hits.get(name)?.all.count);
}

function nameOfFile(path: string): string {
  return path === "-" ? "standard input" : masked(path);
}

/** Makes a text safe to share: printable, and with only the last four digits of anything like a card number. */
export function masked(text: string): string {
  return printable(text.replace(LONG_NUMBER, (number) => DATE.test(number) ? number : lastFour(number)));
}

/** In an account's id, any eleven digits or more are taken for a card number, whatever separates them. */
function maskedId(id: string): string {
  return printable(id.replace(/\d(?:[^\p{L}\d]*\d){10,}/gu, lastFour));
}

function lastFour(number: string): string {
  return `…${number.replace(/\D/g, "").slice(-4)}`;
}
