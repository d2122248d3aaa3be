// Which way the money of each row went. A column of refunds, the map's `refund-when`, a column of directions and a mark
// beside the amount each say so outright, in that order. Only where none of them does is the amount's sign read.
import { counted } from "../../format_number.ts";
import { type Amounts, chooseDecimalMark, type Direction, directionOf, readAmounts } from "./amounts.ts";
import type { ColumnSet } from "./candidates.ts";
import { Column } from "./column.ts";
import type { Header } from "./header.ts";
import type { Readings } from "./map.ts";
import type { Ask } from "./refusal.ts";
import type { Rows } from "./rows.ts";
import { DEBIT_HEADER, DIRECTION_HEADER, foldWords, TYPE_HEADER, VAGUE_DIRECTION } from "./words.ts";

export interface Spending {
  /** The cents of each row: positive for a purchase, negative for a refund, and NaN if it has no amount. */
  readonly cents: Float64Array;
  /** Whether a row's cell in the refund column is not a valid amount. */
  readonly hasBadRefund: (row: number) => boolean;
  /** The column of directions, if one was found. */
  readonly directionPlace: number | undefined;
}

export interface Context {
  readonly header: Header;
  readonly rows: Rows;
  readonly readings: Readings;
  readonly warn: (message: string) => void;
  readonly ask: Ask;
}

/** What the unused one of two columns of amounts may hold, besides zero. */
const UNUSED = /^[-–—]?$/;

export function readSpending(
  amountColumns: ColumnSet,
  refundColumns: ColumnSet | undefined,
  context: Context,
): Spending {
  const { header, rows, warn } = context;
  const amountColumn = rows.select(amountColumns);
  const { amounts, refunds } = readBoth(amountColumn, refundColumns && rows.select(refundColumns), context);
  const currencies = amounts.currencies.union(refunds?.currencies ?? new Set());
  if (currencies.size > 1) warn(`amounts in ${[...currencies].join(" and ")} are added up as they are`);

  const directions = rows.isRefund || refunds ? undefined : findDirections(amounts, context);
  const cents = new Float64Array(rows.lines.length);
  const stated = new Int8Array(rows.lines.length);
  for (let row = 0; row < cents.length; row++) {
    const refund = refunds?.centsAt(row) ?? 0;
    cents[row] = refund === 0 ? amounts.centsAt(row) : refund;
    if (refund !== 0) stated[row] = -1;
    else if (rows.isRefund) stated[row] = rows.isRefund(row) ? -1 : 1;
    else stated[row] = directions?.directionAt(row) || amounts.markAt(row);
  }

  const withBoth = refunds ? rows.lines.filter((_, row) => hasTwoAmounts(amounts, refunds, row)) : [];
  if (withBoth.length > 0) {
    warn(`read only the refund in ${counted(withBoth.length, "row")} with two amounts, first on line ${withBoth[0]}`);
  }

  const isDebits = !!refunds || DEBIT_HEADER.test(foldWords(header.names[amountColumns[0]!]!));
  const sign = signOfSpending(cents, stated, isDebits, context);
  if (!cents.some((value, row) => value < 0 || stated[row] !== 0)) warnAboutPlusSigns(amountColumn, warn);
  return {
    cents: cents.map((value, row) => stated[row] ? stated[row] * Math.abs(value) : sign * value),
    hasBadRefund: (row) => Number.isNaN(refunds?.centsAt(row)),
    directionPlace: directions?.place,
  };
}

/** A column of all amounts may repeat a refund, which is then only one amount. */
function hasTwoAmounts(amounts: Amounts, refunds: Amounts, row: number): boolean {
  const [amount, refund] = [Math.abs(amounts.centsAt(row)), Math.abs(refunds.centsAt(row))];
  return amount > 0 && refund > 0 && amount !== refund;
}

/** Two columns of amounts have one decimal mark, which either of them may settle. */
function readBoth(
  amountColumn: Column,
  refundColumn: Column | undefined,
  { readings, ask }: Context,
): { amounts: Amounts; refunds?: Amounts } {
  if (!refundColumn) {
    return { amounts: readAmounts(amountColumn, chooseDecimalMark(amountColumn, readings, ask), readings) };
  }
  const mark = chooseDecimalMark(Column.concat(amountColumn, refundColumn), readings, ask);
  const refunds = readAmounts(refundColumn, mark, readings);
  const isUnused = refundColumn.map((text) => UNUSED.test(text));
  return {
    amounts: readAmounts(amountColumn, mark, readings),
    refunds: { ...refunds, centsAt: (row) => isUnused(row) ? 0 : refunds.centsAt(row) },
  };
}

/** A column of directions is known by its header and its values together. */
function findDirections(
  { centsAt }: Amounts,
  { header, rows }: Context,
): { place: number; directionAt: (row: number) => Direction } | undefined {
  const placesWith = (pattern: RegExp): number[] =>
    [...header.names.keys()].filter((at) => pattern.test(foldWords(header.names[at]!)));
  const certain = placesWith(DIRECTION_HEADER);
  const hasBothSigns = (): boolean => [1, -1].every((sign) => rows.lines.some((_, row) => centsAt(row) * sign > 0));

  for (const place of [...certain, ...placesWith(TYPE_HEADER)]) {
    const column = rows.select([place]);
    const isCertain = certain.includes(place);
    const read = (text: string): Direction =>
      isCertain || !VAGUE_DIRECTION.test(foldWords(text)) ? directionOf(text) : 0;
    const outs = column.count((text) => read(text) === 1);
    const ins = column.count((text) => read(text) === -1);
    const others = column.count((text) => text !== "") - outs - ins;

    let fits: boolean;
    if (isCertain) fits = outs + ins > 0;
    else if (outs > 0 && ins > 0) fits = outs + ins > others;
    // One word in every row, such as `Credit`, may well be the kind of card.
    else if (ins > 0) fits = others === 0 && ins < rows.lines.length;
    else fits = outs > 0 && others === 0 && !hasBothSigns();
    if (fits) return { place, directionAt: column.map(read) };
  }
}

/** Gives the sign that spending has in the rows that state no direction. */
function signOfSpending(cents: Float64Array, stated: Int8Array, isDebits: boolean, context: Context): number {
  const { readings: { spending }, warn, ask } = context;
  const count = (direction: Direction, sign: number): number =>
    cents.reduce((count, value, row) => stated[row] === direction && value * sign > 0 ? count + 1 : count, 0);
  const [positives, negatives] = [count(0, 1), count(0, -1)];
  if (positives + negatives === 0) return 1;

  // Where only refunds are marked or set apart, the other rows are purchases if they all have one sign.
  const onlyRefundsAreStated = isDebits || (stated.includes(-1) && !stated.includes(1));
  if (onlyRefundsAreStated && (positives === 0 || negatives === 0)) return negatives > 0 ? -1 : 1;
  if (spending) return spending === "negative" ? -1 : 1;

  if (!isDebits && !stated.some(Boolean) && negatives > positives) {
    const cause = "most amounts are negative; put spending: negative (or positive, if they are refunds)";
    ask({ key: "spending", choices: "negative or positive", cause });
  }
  const isNegative = stated.includes(1) ? count(1, -1) > count(1, 1) : negatives > positives;
  const [refunds, other] = isNegative ? [positives, "positive"] : [negatives, "negative"];
  if (stated.includes(1)) warn(`the sign decides in ${counted(positives + negatives, "row")} with no known direction`);
  if (refunds > 0) {
    const as = refunds === 1 ? "a refund" : "refunds";
    warn(`read ${counted(refunds, `${other} amount`)} as ${as}; if that is wrong, put spending: ${other} in a map`);
  }
  return isNegative ? -1 : 1;
}

/** Some banks write a plus sign before money in, and no sign before a purchase. */
function warnAboutPlusSigns(column: Column, warn: (message: string) => void): void {
  const count = column.count((text) => text.includes("+"));
  if (count === 0 || count === column.lines.length) return;
  warn(`read ${counted(count, "amount")} with a plus sign as purchases, like those with no sign`);
}
