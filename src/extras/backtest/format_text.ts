import { printable } from "../../json/quote.ts";
import { counted, grouped } from "../format_number.ts";
import type { Backtest, Changes } from "./backtest.ts";
import { Hits, type Side } from "./side.ts";

const COLUMNS = 80;
const BAR_COLUMNS = 40;
const STYLES = { bold: 1, dim: 2, cyan: 36 };

type Paint = (style: keyof typeof STYLES, text: string) => string;

export interface Style {
  readonly colour: boolean;
  readonly showFiles: boolean;
  /** For a table, the decimals of its currency. */
  readonly decimals?: number;
}

/** The report for people. */
export function formatReport(backtest: Backtest, { colour, showFiles, decimals }: Style): string {
  const paint: Paint = (style, text) => colour ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text;
  const { transactions, invalid } = backtest;
  const skipped = invalid > 0
    ? ` (${counted(invalid, decimals === undefined ? "invalid operation" : "bad row")} left out)`
    : "";
  const unit = decimals === 2
    ? "cents"
    : decimals === 0
    ? "the table's own units"
    : `units of ${(0.1 ** decimals!).toFixed(decimals)}`;
  return [
    [
      paint("bold", `Backtest of ${counted(transactions, "transaction")}`) + skipped,
      ...decimals === undefined ? [] : [`Amounts, and so the policy's figures, are in ${unit}.`],
    ],
    totals(backtest, paint),
    hits(backtest, paint),
    worth(backtest, paint),
    [
      ...changes("Newly declined", backtest.newlyDeclined, showFiles, paint),
      ...changes("Newly approved", backtest.newlyApproved, showFiles, paint),
    ],
    tradeOff(backtest, paint),
  ].filter((lines) => lines.length > 0).map((lines) => lines.join("\n") + "\n").join("\n");
}

function totals({ baseline, policy, fraud }: Backtest, paint: Paint): string[] {
  const row = (label: string, figure: (side: Side) => number | bigint): string[] => {
    const change = BigInt(figure(policy)) - BigInt(figure(baseline));
    return [label, grouped(figure(baseline)), grouped(figure(policy)), (change > 0 ? "+" : "") + grouped(change)];
  };
  return aligned([
    ["", "baseline", "policy", "change"],
    row("approved", (side) => side.approved.count),
    row("declined", (side) => side.declined.all.count),
    row("approved amount", (side) => side.approved.amount),
    row("declined amount", (side) => side.declined.all.amount),
    ...!fraud ? [] : [
      row(`fraud caught, of ${grouped(fraud.count)}`, (side) => side.declined.caught.count),
      row(`its amount, of ${grouped(fraud.amount)}`, (side) => side.declined.caught.amount),
      row("good declined", (side) => side.declined.good),
    ],
  ], paint);
}

function hits(backtest: Backtest, paint: Paint): string[] {
  const { baseline, policy, transactions } = backtest;
  const most = Math.max(0, ...[...baseline.hits.values(), ...policy.hits.values()].map(({ all }) => all.count));
  const row = (label: string, side: Side, violation: string): string => {
    const count = side.hits.get(violation)?.all.count ?? 0;
    const shadow = side.rules.some((rule) => rule.violation === violation && rule.shadow) ? " shadow" : "";
    const figure = grouped(count).padStart(grouped(most).length);
    return `    ${label.padEnd(8)}  ${figure} ${bar(count, transactions, most, side === policy, paint)}${shadow}`;
  };
  const lines = violationsOf(backtest).flatMap((
    name,
  ) => [`  ${name}`, row("baseline", baseline, name), row("policy", policy, name)]);
  return lines.length > 0 ? [paint("bold", "Hits by rule"), ...lines] : [];
}

function worth(backtest: Backtest, paint: Paint): string[] {
  const row = (side: "baseline" | "policy", violation: string): string[] => {
    const { caught, good } = backtest[side].hits.get(violation) ?? new Hits();
    return [`    ${side}`, ...[caught.count, caught.amount, good].map(grouped)];
  };
  const rows = violationsOf(backtest).flatMap((name) => [[`  ${name}`], row("baseline", name), row("policy", name)]);
  return backtest.fraud && rows.length > 0
    ? aligned([["Fraud by rule", "caught", "its amount", "good declined"], ...rows], paint)
    : [];
}

function tradeOff({ sweep, fraud, transactions }: Backtest, paint: Paint): string[] {
  if (!sweep) return [];
  const most = Math.max(...sweep.steps.map(({ side }) => side.declined.all.count));
  const mostCaught = Math.max(...sweep.steps.map(({ side }) => side.declined.caught.count));
  const row = (label: string, count: number, drawn: string): string =>
    `    ${label.padEnd(12)}  ${grouped(count).padStart(grouped(most).length)} ${drawn}`;
  return [
    paint("bold", `Sweep of ${sweep.violation}`),
    ...sweep.steps.flatMap(({ value, side: { declined: { all, caught } } }) => [
      `  ${grouped(value)}`,
      row("declined", all.count, bar(all.count, transactions, most, false, paint)),
      ...fraud ? [row("fraud caught", caught.count, bar(caught.count, fraud.count, mostCaught, true, paint))] : [],
    ]),
  ];
}

/** A count's share of the whole, and a bar that is full at `most`. */
function bar(count: number, whole: number, most: number, isSolid: boolean, paint: Paint): string {
  const share = `${(count / (whole || 1) * 100).toFixed(1)}%`.padStart(6);
  const blocks = (isSolid ? "█" : "░").repeat(Math.ceil(count / (most || 1) * BAR_COLUMNS));
  return share + (blocks && " " + paint(isSolid ? "cyan" : "dim", blocks));
}

/** Columns under a head. A row of one cell is a heading, and takes no part in the widths. */
function aligned(rows: readonly string[][], paint: Paint): string[] {
  const full = rows.filter((cells) => cells.length > 1);
  const widths = full[0]!.map((_, column) =>
    Math.max(...full.map((cells) => cells[column]!.length)) + (column ? 4 : 0)
  );
  // With vast sums there is no room for the last column.
  if (widths.reduce((a, b) => a + b) > COLUMNS) widths.pop();
  const [head, ...lines] = rows.map((cells) =>
    cells.length === 1
      ? cells[0]!
      : widths.map((width, column) => column ? cells[column]!.padStart(width) : cells[0]!.padEnd(width)).join("")
  );
  return [paint("bold", head!), ...lines];
}

function violationsOf({ baseline, policy }: Backtest): string[] {
  const all = new Set([...policy.hits.keys(), ...baseline.hits.keys()]);
  return [...all].filter((name) => policy.hits.get(name)?.all.count || baseline.hits.get(name)?.all.count);
}

function changes(label: string, { count, places }: Changes, showFiles: boolean, paint: Paint): string[] {
  const where = places.map(({ path, line }) => showFiles ? `${printable(path)}:${line}` : line).join(", ");
  const text = `${count > places.length ? "first at" : "at"} ${count === 1 ? "line" : "lines"} ${where}`;
  const wrapped = count === 0 ? [] : text.match(/\S.{0,77}(?= |$)|\S+/g)!.map((line) => `  ${line}`);
  return [`${paint("bold", label)}: ${grouped(count)}`, ...wrapped];
}
