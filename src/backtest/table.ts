import { printable } from "../wire/quote.ts";
import type { Backtest, Changes, Side } from "./backtest.ts";

const COLUMNS = 80;
const BAR_COLUMNS = 40;
const STYLES = { bold: 1, dim: 2, cyan: 36 };

type Paint = (style: keyof typeof STYLES, text: string) => string;

/** A whole number with commas between its thousands. */
export function grouped(value: number | bigint): string {
  return String(value).replace(/\B(?=(\d{3})+$)/g, ",");
}

/** The report for people. */
export function formatTable(
  backtest: Backtest,
  { colour, showFiles }: { colour: boolean; showFiles: boolean },
): string {
  const paint: Paint = (style, text) => colour ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text;
  const { transactions, invalid } = backtest;
  const skipped = invalid > 0 ? ` (${counted(invalid, "invalid operation")} left out)` : "";
  return [
    [paint("bold", `Backtest of ${counted(transactions, "transaction")}`) + skipped],
    totals(backtest, paint),
    hits(backtest, paint),
    [
      ...changes("Newly declined", backtest.newlyDeclined, showFiles, paint),
      ...changes("Newly approved", backtest.newlyApproved, showFiles, paint),
    ],
  ].filter((lines) => lines.length > 0).map((lines) => lines.join("\n") + "\n").join("\n");
}

function totals({ baseline, policy }: Backtest, paint: Paint): string[] {
  const row = (label: string, figure: (side: Side) => number | bigint): string[] => {
    const change = BigInt(figure(policy)) - BigInt(figure(baseline));
    return [label, grouped(figure(baseline)), grouped(figure(policy)), (change > 0 ? "+" : "") + grouped(change)];
  };
  const rows = [
    ["", "baseline", "policy", "change"],
    row("approved", (side) => side.approved.count),
    row("declined", (side) => side.declined.count),
    row("approved amount", (side) => side.approved.amount),
    row("declined amount", (side) => side.declined.amount),
  ];
  const widths = rows[0]!.map((_, column) =>
    Math.max(...rows.map((cells) => cells[column]!.length)) + (column ? 4 : 0)
  );
  // With vast sums there is no room for the last column.
  if (widths.reduce((a, b) => a + b) > COLUMNS) widths.pop();
  const [head, ...lines] = rows.map((cells) =>
    widths.map((width, column) => column ? cells[column]!.padStart(width) : cells[0]!.padEnd(width)).join("")
  );
  return [paint("bold", head!), ...lines];
}

function hits({ baseline, policy, transactions }: Backtest, paint: Paint): string[] {
  const violations = [...new Set([...policy.hits.keys(), ...baseline.hits.keys()])]
    .filter((violation) => policy.hits.get(violation) || baseline.hits.get(violation));
  const most = Math.max(0, ...baseline.hits.values(), ...policy.hits.values());
  const row = (label: string, side: Side, violation: string): string => {
    const count = side.hits.get(violation) ?? 0;
    const bar = (side === policy ? "█" : "░").repeat(Math.ceil(count / most * BAR_COLUMNS));
    const share = `${(count / transactions * 100).toFixed(1)}%`.padStart(6);
    const shadow = side.rules.some((rule) => rule.violation === violation && rule.shadow) ? " shadow" : "";
    return `    ${label.padEnd(8)}  ${grouped(count).padStart(grouped(most).length)} ${share}` +
      (bar && " " + paint(side === policy ? "cyan" : "dim", bar)) + shadow;
  };
  const lines = violations.flatMap((
    name,
  ) => [`  ${name}`, row("baseline", baseline, name), row("policy", policy, name)]);
  return lines.length > 0 ? [paint("bold", "Hits by rule"), ...lines] : [];
}

function changes(label: string, { count, places }: Changes, showFiles: boolean, paint: Paint): string[] {
  const where = places.map(({ path, line }) => showFiles ? `${printable(path)}:${line}` : line).join(", ");
  const text = `${count > places.length ? "first at" : "at"} ${count === 1 ? "line" : "lines"} ${where}`;
  const wrapped = count === 0 ? [] : text.match(/\S.{0,77}(?= |$)|\S+/g)!.map((line) => `  ${line}`);
  return [`${paint("bold", label)}: ${grouped(count)}`, ...wrapped];
}

function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
}
