// Reads a table's rows into columns of text. What the texts mean is settled only when all of them are in.
import type { LongLine } from "../../../input/read_lines.ts";
import { LeftOut } from "../left_out.ts";
import { candidatesFor, placesOf, REQUIRED_KEYS } from "./candidates.ts";
import { Column } from "./column.ts";
import { findHeader, HEAD_LINES, type Header } from "./header.ts";
import type { ColumnMap } from "./map.ts";
import { cellText, Records, type Row, TOO_LONG } from "./records.ts";
import { Refusal } from "./refusal.ts";
import { ValueCounts } from "./value_counts.ts";
import { foldWords, isKnownHeader, TOTAL } from "./words.ts";

export const MAX_ROWS = 10_000_000;

export interface Cells {
  readonly header: Header;
  /** The line of each row. */
  readonly lines: number[];
  /** By place, the columns that may be needed. Of the others, only the values are counted. */
  readonly columns: readonly (Column | undefined)[];
  readonly counts: readonly ValueCounts[];
  /** Rows that could not be split as the header is, which are not among the others. */
  readonly broken: { readonly line: number; readonly place: number; readonly isQuote: boolean }[];
  /** Later stages add to it. */
  readonly leftOut: LeftOut;
  /** The columns of the time and the merchant, as far as the header tells. They identify a total row. */
  readonly keyPlaces: readonly number[];
}

/** `fields` are the custom fields to look for. */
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
      const header = findHeader(waiting, map);
      table = { cells: emptyCells(header, map, fields), records: new Records(header.delimiter) };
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

function emptyCells(header: Header, map: ColumnMap, fields: readonly string[]): Cells {
  const { names } = header;
  const columnSets = candidatesFor(names, map, fields);
  const inConditions = Object.values(map.conditions).flatMap(Object.keys).flatMap((name) => placesOf(name, names));
  const named = [...[...columnSets.values()].flat(2), ...inConditions];
  // If a field has no column yet, any of them may turn out to be the one.
  const keepsAll = REQUIRED_KEYS.some((key) => columnSets.get(key)!.length === 0);
  const lines: number[] = [];
  return {
    header,
    lines,
    columns: names.map((name, at) =>
      keepsAll || named.includes(at) || isKnownHeader(foldWords(name)) ? new Column(lines) : undefined
    ),
    counts: names.map(() => new ValueCounts()),
    broken: [],
    leftOut: new LeftOut(),
    keyPlaces: ["time", "merchant"].flatMap((key) => columnSets.get(key)!.flat()),
  };
}

function add({ line, cells, isBroken }: Row, table: Cells): void {
  const { header, lines, columns, counts, broken, leftOut, keyPlaces } = table;
  if (lines.length + broken.length >= MAX_ROWS) {
    throw new Refusal(`line ${line}: a table must have at most 10,000,000 rows`);
  }
  const filled = cells.findLastIndex((cell) => cell.trim() !== "") + 1;
  if (isBroken || filled > header.labels.length) {
    broken.push({ line, place: isBroken ? cells.length - 1 : header.labels.length, isQuote: isBroken });
    leftOut.add("bad", isBroken ? "with a quote that is not closed" : "with more cells than the header");
  } else if (filled === 0) leftOut.add("blank");
  else if (keyPlaces.length > 0 && keyPlaces.every((at) => TOTAL.test(cellText(cells[at])))) leftOut.add("total");
  else {
    lines.push(line);
    for (let at = 0; at < columns.length; at++) {
      if (!columns[at] && counts[at]!.hasTooMany) continue;
      const text = cellText(cells[at]);
      columns[at]?.add(text);
      counts[at]!.add(text);
    }
  }
}
