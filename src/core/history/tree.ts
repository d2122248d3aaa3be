// Entries in time order, as an immutable B-tree. Each node knows the sums below it, so a change and a sum over any span
// both take logarithmic time, in whatever order the entries came.
import { type Entry, type Measure, precedes, weigh } from "./entry.ts";

/** A leaf has entries, any other node has children. */
export interface Tree extends Readonly<Record<Measure, number>> {
  readonly entries: readonly Entry[];
  readonly children: readonly Tree[];
  /** The oldest entry below; none only in the empty tree. */
  readonly first: Entry | undefined;
}

const WIDTH = 16;

const NONE: readonly never[] = [];
const leaf = (entries: readonly Entry[]): Tree => node(entries, NONE);
const branch = (children: readonly Tree[]): Tree => node(NONE, children);

export const EMPTY_TREE: Tree = leaf(NONE);

/** The tree with `change` made to the leaf where `entry` belongs. */
export function edit(tree: Tree, entry: Entry, change: (entries: readonly Entry[]) => Entry[]): Tree {
  const editBelow = ({ entries, children }: Tree): Tree[] => {
    if (children.length === 0) return split(change(entries), leaf);
    const index = Math.max(0, children.findLastIndex((child) => !precedes(entry, child.first!)));
    return split(children.toSpliced(index, 1, ...editBelow(children[index]!)), branch);
  };
  let roots = editBelow(tree);
  while (roots.length > 1) roots = split(roots, branch);
  return roots[0]!;
}

/**
 * The sum from one time to another, in a tree with nothing later than `endMs`.
 * It only adds, so money outside the span cannot cost it precision.
 */
export function sumTree(tree: Tree, measure: Measure, fromMs: number, toMs: number, endMs: number): number {
  const { entries, children } = tree;
  let result = 0;
  for (let index = entries.length - 1; index >= 0 && entries[index]!.timeMs >= fromMs; index--) {
    if (entries[index]!.timeMs <= toMs) result += weigh(entries[index]!, measure);
  }
  for (let index = children.length - 1; index >= 0 && endMs >= fromMs; index--) {
    const child = children[index]!, startMs = child.first!.timeMs;
    if (startMs >= fromMs && endMs <= toMs) result += measureOf(child, measure);
    else if (startMs <= toMs) result += sumTree(child, measure, fromMs, toMs, endMs);
    endMs = startMs;
  }
  return result;
}

/** Adds the entries from one time to another to `found`, newest first, until it has `max`. */
export function listTree({ entries, children }: Tree, fromMs: number, toMs: number, max: number, found: Entry[]): void {
  for (let index = entries.length - 1; index >= 0 && entries[index]!.timeMs >= fromMs; index--) {
    if (entries[index]!.timeMs <= toMs && found.length < max) found.push(entries[index]!);
  }
  for (let index = children.length - 1; index >= 0 && found.length < max; index--) {
    const startMs = children[index]!.first!.timeMs;
    if (startMs <= toMs) listTree(children[index]!, fromMs, toMs, max, found);
    if (startMs < fromMs) break;
  }
}

/** The same as `tree[measure]`, which takes several times as long. */
function measureOf(tree: Tree, measure: Measure): number {
  return measure === "total" ? tree.total : measure === "count" ? tree.count : tree.size;
}

function node(entries: readonly Entry[], children: readonly Tree[]): Tree {
  let size = entries.length, count = 0, total = 0;
  for (const entry of entries) count += weigh(entry, "count"), total += weigh(entry, "total");
  for (const child of children) size += child.size, count += child.count, total += child.total;
  return { entries, children, first: entries[0] ?? children[0]?.first, size, count, total };
}

/** Nodes of at most `WIDTH` items each, by halving. */
function split<T>(items: T[], nodeOf: (items: T[]) => Tree): Tree[] {
  if (items.length <= WIDTH) return [nodeOf(items)];
  const half = items.length >> 1;
  return split(items.slice(0, half), nodeOf).concat(split(items.slice(half), nodeOf));
}
