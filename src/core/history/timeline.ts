// Entries in time order: a B-tree in which each node knows its sums. It is mutable, and only views.ts changes one.
// Most entries and questions are about the latest time, so searches start from the end. A range includes both ends.
import type { Approval } from "../operation.ts";

/** An approval. `at` is its time. `total` is a transaction's total as it is now, and 0 for a credit or a debit. */
export interface Entry {
  readonly at: number;
  readonly serial: number;
  readonly total: number;
  readonly approval: Approval;
  /** The entry with the same transaction id that it hides in the log: its earlier version, or one that has expired. */
  readonly former?: Entry;
}

/** What some entries add up to. */
interface Sums {
  /** How many have a total that is not 0. */
  count: number;
  total: number;
  /** The highest that their running total gets, from 0. */
  peak: number;
}

/** A leaf has entries, and any other node has children. */
export interface Timeline extends Sums {
  readonly entries: Entry[];
  readonly children: Timeline[];
  first: Entry | undefined;
  firstMs: number;
  lastMs: number;
}

const MAX_WIDTH = 32;

/** The entries or children must be in order. */
export function timelineOf(entries: Entry[] = [], children: Timeline[] = []): Timeline {
  const first = entries[0] ?? children[0]?.first;
  const lastMs = entries.at(-1)?.at ?? children.at(-1)?.lastMs ?? -Infinity;
  const node = { entries, children, first, firstMs: first?.at ?? Infinity, lastMs, count: 0, total: 0, peak: 0 };
  for (const entry of entries) addEntry(node, entry);
  for (const child of children) addUp(node, child.count, child.total, child.peak);
  return node;
}

/** Takes out any earlier version of an entry, and puts the entry in if `isKept`. */
export function set(root: Timeline, entry: Entry, isKept: boolean): void {
  setBelow(root, entry, isKept);
  if (widthOf(root) > MAX_WIDTH) Object.assign(root, timelineOf([], halvesOf(root)));
}

/** Lists the entries in a range, oldest first, but no more than `max` of them. */
export function list(node: Timeline, fromMs: number, toMs: number, max = Infinity, found: Entry[] = []): Entry[] {
  const { entries, children } = node, start = startOf(node, fromMs);
  for (let n = start; n < entries.length && entries[n]!.at <= toMs && found.length < max; n++) found.push(entries[n]!);
  for (let n = start; n < children.length && children[n]!.firstMs <= toMs && found.length < max; n++) {
    list(children[n]!, fromMs, toMs, max, found);
  }
  return found;
}

/** Adds up a range. It reads nothing outside it, so large totals there cannot cost it precision. */
export function sumsOf(node: Timeline, fromMs: number, toMs: number, sums = { count: 0, total: 0, peak: 0 }): Sums {
  if (node.firstMs >= fromMs && node.lastMs <= toMs) return addUp(sums, node.count, node.total, node.peak);
  const { entries, children } = node, start = startOf(node, fromMs);
  for (let n = start; n < entries.length && entries[n]!.at <= toMs; n++) addEntry(sums, entries[n]!);
  for (let n = start; n < children.length && children[n]!.firstMs <= toMs; n++) {
    sumsOf(children[n]!, fromMs, toMs, sums);
  }
  return sums;
}

/** The index of the first entry or child that reaches a time. */
function startOf({ entries, children }: Timeline, fromMs: number): number {
  const isLeaf = entries.length > 0;
  let index = entries.length + children.length;
  while (index > 0 && (isLeaf ? entries[index - 1]!.at : children[index - 1]!.lastMs) >= fromMs) index--;
  return index;
}

function setBelow(node: Timeline, entry: Entry, isKept: boolean): void {
  const { entries, children } = node;
  const isAppended = isKept && node.first !== undefined && entry.at > node.lastMs;
  if (children.length > 0) {
    let index = children.length - 1;
    while (!isAppended && index > 0 && compare(children[index]!.first!, entry) > 0) index--;
    const child = children[index]!;
    setBelow(child, entry, isKept);
    if (widthOf(child) > MAX_WIDTH) children.splice(index, 1, ...halvesOf(child));
    else if (widthOf(child) === 0) children.splice(index, 1);
  } else if (isAppended) entries.push(entry);
  else {
    const index = entries.findLastIndex((other) => compare(other, entry) < 0) + 1;
    entries.splice(index, entries[index]?.serial === entry.serial ? 1 : 0, ...isKept ? [entry] : []);
  }
  if (!isAppended) return void Object.assign(node, timelineOf(entries, children));
  node.lastMs = entry.at;
  addEntry(node, entry);
}

function addUp(sums: Sums, count: number, total: number, peak: number): Sums {
  sums.peak = Math.max(sums.peak, sums.total + peak);
  sums.count += count;
  sums.total += total;
  return sums;
}

function halvesOf({ entries, children }: Timeline): Timeline[] {
  const half = (from: number, to?: number): Timeline => timelineOf(entries.slice(from, to), children.slice(from, to));
  return [half(0, MAX_WIDTH / 2), half(MAX_WIDTH / 2)];
}

export const compare = (a: Entry, b: Entry): number => a.at - b.at || a.serial - b.serial;
const widthOf = ({ entries, children }: Timeline): number => entries.length + children.length;
const addEntry = (sums: Sums, { total }: Entry): Sums => addUp(sums, Math.sign(total), total, total);
