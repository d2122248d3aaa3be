// Reads a table's rows into columns of text. What the texts mean is settled only when all of them are in.
import type { LongLine } from "../../../input/read_lines.ts";
import { Column } from "./column.ts";
import { findHeader, HEAD_LINES, type Header } from "./header.ts";
import type { ColumnMap } from "./map.ts";
import { cellText, Records, type Row, TOO_LONG } from "./records.ts";
import { Refusal } from "./refusal.ts";
import { note, type Unread, unreadIn } from "./unread.ts";

export const MAX_ROWS = 10_000_000;
const TOTAL = /^(?:(?:grand |sub[- ]?)?totals?|sum|summe):?$|^$/i;

export interface Cells {
  readonly header: Header;
  /** The line of each row. */
  readonly lines: number[];
  readonly columns: ReadonlyMap<string, Column>;
  readonly unread: readonly Unread[];
  /** Rows that could not be split as the header is, which are not among the others. */
  readonly broken: { readonly line: number; readonly place: number; readonly isQuote: boolean }[];
  readonly skipped: { blank: number; total: number };
}

export async function readCells(
  batches: AsyncIterable<readonly string[] | LongLine>,
  map: ColumnMap,
  fields: readonly string[],
): Promise<Cells> {
  let waiting: readonly string[] = [];
  let count = 0;
  let table: { cells: Cells; records: Records } | undefined;
  function takeWaiting(isLast: boolean): Cells {
    if (!table) {
      const header = findHeader(waiting, map, fields);
      const lines: number[] = [];
      const columns = new Map(header.places.keys().map((key) => [key, new Column(lines)]));
      const cells = { header, columns, lines, unread: unreadIn(header), broken: [], skipped: { blank: 0, total: 0 } };
      table = { cells, records: new Records(header.delimiter) };
    }
    for (const row of table.records.take(waiting, isLast)) {
      if (row.line > table.cells.header.line) add(row, table.cells);
    }
    waiting = [];
    return table.cells;
  }

  for await (const lines of batches) {
    if ("start" in lines) throw new Refusal(`line ${count + 1}: ${TOO_LONG}`);
    waiting = [...waiting, ...lines];
    count += lines.length;
    if (count >= HEAD_LINES) takeWaiting(false);
  }
  return takeWaiting(true);
}

function add({ line, cells, isBroken }: Row, { header, lines, columns, unread, broken, skipped }: Cells): void {
  if (lines.length + broken.length >= MAX_ROWS) {
    throw new Refusal(`line ${line}: a table must have at most 10,000,000 rows`);
  }
  const filled = cells.findLastIndex((cell) => cell.trim() !== "") + 1;
  if (isBroken || filled > header.labels.length) {
    broken.push({ line, place: isBroken ? cells.length - 1 : header.labels.length, isQuote: isBroken });
  } else if (filled === 0) skipped.blank++;
  else if (TOTAL.test(textOf("time", cells, header)) && TOTAL.test(textOf("merchant", cells, header))) skipped.total++;
  else {
    lines.push(line);
    for (const [key, column] of columns) column.add(textOf(key, cells, header));
    for (const column of unread) note(column, cellText(cells[column.place]));
  }
}

function textOf(key: string, cells: readonly string[], header: Header): string {
  const places = header.places.get(key)!;
  if (places.length === 1) return cellText(cells[places[0]!]);
  const parts = places.map((at) => cellText(cells[at]));
  if (key === "time") return parts.join(" ").trim();
  return parts.every((part) => part === "") ? "" : parts.map((part) => part.replace(/[\\|]/g, "\\$&")).join("|");
}
