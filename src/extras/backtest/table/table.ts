// A table whose values are settled: which rows are good, and the JSON of each.
import { FIELD_LIST } from "../../../json/fields.ts";
import { excerpt, quote } from "../../../json/quote.ts";
import { isText } from "../../../json/values.ts";
import { labelOf } from "../fraud_label.ts";
import { readAmounts } from "./amounts.ts";
import type { Cells } from "./cells.ts";
import { MAX_SHARED } from "./column.ts";
import { written } from "./header.ts";
import type { Readings } from "./map.ts";
import { foldHeader } from "./names.ts";
import { readTimes } from "./times.ts";
import { doubtAbout } from "./unread.ts";

export interface Table {
  /** The time of each row, or NaN if it is left out. */
  readonly times: Float64Array;
  readonly lines: readonly number[];
  readonly hasDatesOnly: boolean;
  readonly skipped: Readonly<Record<"blank" | "total" | "zero", number>>;
  /** A row's account id as JSON, if the table has any. */
  accountOf(row: number): string | undefined;
  /** A row's operation as JSON. A refund that has no id of its own gets `spareId`. */
  operationOf(row: number, spareId: string): string;
}

export interface Listener {
  warn(message: string): void;
  /** Hears of each bad row, in order. */
  onBadRow(describe: () => string): void;
}

/** A field of each row as JSON: "" where it is blank, and nothing where it is bad. */
interface Values {
  readonly key: string;
  /** The key as JSON. */
  readonly name: string;
  readonly expected: string;
  readonly at: (row: number) => string | undefined;
}

/** What a spreadsheet leaves of a long number, such as 4.11111E+15. Many cards would become one. */
const ROUNDED = /(?:^|\|)\d(?:[.,]\d+)?E\+\d+(?:\||$)/i;

export function settle(cells: Cells, readings: Readings, zone: string, { warn, onBadRow }: Listener): Table {
  const { header, lines, columns, broken } = cells;
  const [amountColumn, timeColumn] = [columns.get("amount")!, columns.get("time")!];
  const cents = readAmounts(amountColumn, readings, warn);
  const hasRefunds = cents.some((amount) => amount! < 0);
  for (const doubt of cells.unread.map((column) => doubtAbout(column, header, hasRefunds))) if (doubt) warn(doubt);
  const isInUtc = header.places.get("time")!.some((at) => /(?:utc|gmt)$/.test(foldHeader(header.labels[at]!)));
  const read = readTimes(timeColumn, readings["date-order"], readings["time-zone"] ?? (isInUtc ? "UTC" : zone));
  const centsAt = (row: number): number | undefined => cents[amountColumn.codeAt(row)];
  const times = Float64Array.from(lines, (_, row) => read.times[timeColumn.codeAt(row)]!);
  const fields = [...columns.keys()].filter((key) => key !== "amount" && key !== "time").map((key) =>
    valuesOf(key, cells)
  );
  const [accounts, ids] = ["account-id", "transaction-id"].map((key) => fields.find((field) => field.key === key));

  function faultAt(row: number): Pick<Values, "key" | "expected"> | undefined {
    const amount = centsAt(row);
    if (amount === undefined) {
      return { key: "amount", expected: `a number with at most ${readings.decimals ?? 2} decimals` };
    }
    if (Number.isNaN(times[row])) {
      return { key: "time", expected: "a real date such as 2024-03-09, with or without a time" };
    }
    return fields.find((field) => field.at(row) === undefined && (amount > 0 || field === accounts || field === ids));
  }

  let zero = 0, nextBroken = 0;
  for (let row = 0; row <= lines.length; row++) {
    for (let next; (next = broken[nextBroken]) && next.line < (lines[row] ?? Infinity); nextBroken++) {
      const { line, place, isQuote } = next;
      const cause = isQuote
        ? "its opening quote has no closing one at the cell's end"
        : "the header has fewer columns; put quotes around a cell that has the delimiter in it";
      onBadRow(() =>
        `line ${line}, column ${header.labels[place] ? quote(header.labels[place]) : place + 1}: ${cause}`
      );
    }
    if (row === lines.length) break;
    const fault = centsAt(row) === 0 ? undefined : faultAt(row);
    if (fault) {
      const column = (): string => written(header.places.get(fault.key)!.map((at) => header.labels[at]!));
      onBadRow(() =>
        `line ${lines[row]}, column ${column()}: ${fault.key} must be ${fault.expected}, got ${
          excerpt(columns.get(fault.key)!.textAt(row))
        }`
      );
    }
    if (centsAt(row) === 0) zero++;
    if (fault || centsAt(row) === 0) times[row] = NaN;
  }

  // A refund often carries the id of its purchase, which a credit may not.
  const uses = new Map<string | undefined, number>();
  for (let row = 0; row < lines.length; row++) if (centsAt(row)! < 0) uses.set(ids?.at(row), 0);
  for (let row = 0; ids && uses.size > 0 && row < lines.length; row++) {
    const id = ids.at(row);
    if (uses.has(id)) uses.set(id, uses.get(id)! + 1);
  }

  function operationOf(row: number, spareId: string): string {
    const amount = centsAt(row)!;
    function pair(field?: Values): string {
      const json = field?.at(row);
      return json ? `${field!.name}: ${json}, ` : "";
    }
    const end = `"amount": ${Math.abs(amount)}, "time": "${new Date(times[row]!).toISOString()}"}}`;
    if (amount > 0) return fields.reduce((text, field) => text + pair(field), '{"transaction": {') + end;
    const id = (uses.get(ids?.at(row)) === 1 && pair(ids)) || `"transaction-id": ${quote(spareId)}, `;
    return `{"credit": {${pair(accounts)}${id}${end}`;
  }
  const skipped = { ...cells.skipped, zero };
  return {
    times,
    lines,
    hasDatesOnly: read.hasDatesOnly && times.some(Number.isFinite),
    skipped,
    operationOf,
    accountOf: (row) => accounts?.at(row),
  };
}

function valuesOf(key: string, { columns }: Cells): Values {
  const column = columns.get(key)!;
  const { value, absent } = FIELD_LIST.find((field) => field.key === key) ?? {};
  const isId = key === "account-id" || key === "transaction-id";
  function jsonOf(text: string): string | undefined {
    if (key === "fraud") return labelOf(text)?.toString();
    if (text === "") return absent === "never" || key === "account-id" ? undefined : "";
    if (!value) return isText(text) ? quote(text) : undefined;
    // A column of numbers that has a gap is often saved with decimals.
    const read = value.read(key === "mcc" ? text.replace(/[.,]0+$/, "") : text);
    if (read === undefined || (isId && ROUNDED.test(text))) return undefined;
    return quote(typeof read === "string" ? text : read);
  }
  const shared = column.texts().take(MAX_SHARED).map(jsonOf).toArray();
  const expected = key === "fraud"
    ? "1, yes or true, or else 0, no, false or blank"
    : isId
    ? "an id with all its digits"
    : value?.expected ?? "at most 1,024 characters";
  return {
    key,
    name: quote(key),
    expected,
    at: (row) => shared[column.codeAt(row)] ?? jsonOf(column.textAt(row)),
  };
}
