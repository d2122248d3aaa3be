// Finds a table's delimiter and header.
import { quote } from "../../../json/quote.ts";
import { candidatesFor, type ColumnSet, REQUIRED_KEYS } from "./candidates.ts";
import type { ColumnMap } from "./map.ts";
import { cellText, Records } from "./records.ts";
import { Refusal } from "./refusal.ts";

/** How far down the header may be. */
export const HEAD_LINES = 100;

export interface Header {
  readonly delimiter: string;
  readonly line: number;
  /** The text over each column, which is empty where there is none. */
  readonly names: readonly string[];
  /** What to call each column: its name or, if that does not tell it from the others, its number. */
  readonly labels: readonly string[];
}

/** The header is the first row that names the most of the required fields. */
export function findHeader(lines: readonly string[], map: ColumnMap): Header {
  const stated = /^\s*"?sep=(.)"?/i.exec(lines[0] ?? "")?.[1];
  const rows = (stated ? [stated] : [",", ";", "\t"]).flatMap((delimiter) =>
    new Records(delimiter).take(lines.slice(0, HEAD_LINES), true).map(({ line, cells }) => {
      const names = cells.map(cellText);
      const columnSets = candidatesFor(names, map, []);
      const found = REQUIRED_KEYS.filter((key) => columnSets.get(key)!.length > 0).length;
      const filled = names.filter((name) => name !== "").length;
      return { delimiter, line, names, columnSets, filled, found: filled < 2 ? 0 : found };
    }).toArray()
  );
  const [best] = rows.sort((a, b) =>
    b.found - a.found || (a.found < REQUIRED_KEYS.length ? b.filled - a.filled : 0) || a.line - b.line
  );
  if (!best || best.filled < 2) {
    throw new Refusal("it starts with neither an operation nor a header with commas, semicolons or tabs");
  }

  // A map with column numbers needs no header, and then this row is the first of the data.
  const textOf = (key: string): string => best.columnSets.get(key)![0]?.map((at) => best.names[at]).join(" ") ?? "";
  const isData = /\d/.test(textOf("amount")) && /^\d+\W+\w+\W+\d|\d{8}|\d,? \d{4}/.test(textOf("time"));
  const names = best.names.map((name) => isData ? "" : name);
  const labels = names.map((name, at) => name && names.indexOf(name) === names.lastIndexOf(name) ? name : `${at + 1}`);
  return { delimiter: best.delimiter, line: isData ? best.line - 1 : best.line, names, labels };
}

/** Writes some columns as a map has them. */
export function formatColumnSet(columnSet: ColumnSet, { labels }: Header): string {
  const quoted = columnSet.map((at) => quote(labels[at]));
  return quoted.length === 1 ? quoted[0]! : `[${quoted.join(", ")}]`;
}
