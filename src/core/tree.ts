// An immutable weight-balanced search tree of entries, ordered by group, time and id. Each node knows the count and
// the total below it, so a sum over any span of time takes logarithmic time, in whatever order the entries came.
import type { Credit, Transaction } from "./types.ts";

export type Entry = Transaction | Credit | (Omit<Transaction, "kind"> & { readonly kind: "reversed" });
export type Measure = "count" | "total";
export type Tree = Node | undefined;

interface Item {
  readonly group: string;
  readonly entry: Entry;
}

interface Node extends Item, Readonly<Record<Measure | "size", number>> {
  readonly left: Tree;
  readonly right: Tree;
}

/** What an entry adds to a sum. Credits and reversed transactions add nothing. */
export function weigh(entry: Entry, measure: Measure): number {
  return entry.kind !== "transaction" ? 0 : measure === "count" ? 1 : entry.amount;
}

/** The tree of those entries that have a group. */
export function build(entries: readonly Entry[], groupOf: (entry: Entry) => string | undefined): Tree {
  const items = entries.map((entry) => ({ group: groupOf(entry), entry }))
    .filter((item): item is Item => item.group !== undefined).sort(order);
  const span = (from: number, to: number): Tree => {
    const middle = (from + to) >> 1;
    return from < to ? node(span(from, middle), items[middle]!, span(middle + 1, to)) : undefined;
  };
  return span(0, items.length);
}

/** The tree with one more entry. It replaces one of the same group, time and id. */
export function put(tree: Tree, group: string, entry: Entry): Node {
  const item = { group, entry };
  if (!tree) return node(undefined, item, undefined);
  const side = order(item, tree);
  if (side === 0 && entry.transactionId !== undefined) return node(tree.left, item, tree.right);
  if (side < 0) return balance(put(tree.left, group, entry), tree, tree.right);
  return balance(tree.left, tree, put(tree.right, group, entry));
}

/** The first `max` entries of a group from one time to another. */
export function list(
  tree: Tree,
  group: string,
  fromMs: number,
  toMs: number,
  max = Infinity,
  found: Entry[] = [],
): Entry[] {
  if (!tree || found.length === max) return found;
  if (locate(tree, group, fromMs) < 0) return list(tree.right, group, fromMs, toMs, max, found);
  list(tree.left, group, fromMs, toMs, max, found);
  if (locate(tree, group, toMs) > 0 || found.length === max) return found;
  found.push(tree.entry);
  return list(tree.right, group, fromMs, toMs, max, found);
}

/**
 * The count or total of a group from one time to another. An end is `undefined` once the whole tree lies within it.
 * It only ever adds, so money outside the span cannot cost it precision.
 */
export function sum(tree: Tree, measure: Measure, group: string, fromMs?: number, toMs?: number): number {
  if (!tree) return 0;
  if (fromMs === undefined && toMs === undefined) return tree[measure];
  if (fromMs !== undefined && locate(tree, group, fromMs) < 0) return sum(tree.right, measure, group, fromMs, toMs);
  if (toMs !== undefined && locate(tree, group, toMs) > 0) return sum(tree.left, measure, group, fromMs, toMs);
  return sum(tree.left, measure, group, fromMs, undefined) + weigh(tree.entry, measure) +
    sum(tree.right, measure, group, undefined, toMs);
}

/** How many entries are older than `timeMs`, in a tree of one group. */
export function countBefore(tree: Tree, timeMs: number): number {
  if (!tree) return 0;
  if (tree.entry.timeMs >= timeMs) return countBefore(tree.left, timeMs);
  return size(tree.left) + 1 + countBefore(tree.right, timeMs);
}

/** The entry that has `index` others before it. */
export function nth({ left, entry, right }: Node, index: number): Entry {
  const beyond = index - size(left);
  return beyond === 0 ? entry : beyond < 0 ? nth(left!, index) : nth(right!, beyond - 1);
}

function locate(item: Item, group: string, timeMs: number): number {
  return compare(item.group, group) || item.entry.timeMs - timeMs;
}

function order(a: Item, b: Item): number {
  return locate(a, b.group, b.entry.timeMs) || compare(a.entry.transactionId ?? "", b.entry.transactionId ?? "");
}

function compare(a: string, b: string): number {
  return a === b ? 0 : a < b ? -1 : 1;
}

function size(tree: Tree): number {
  return tree?.size ?? 0;
}

function node(left: Tree, { group, entry }: Item, right: Tree): Node {
  const count = (left?.count ?? 0) + weigh(entry, "count") + (right?.count ?? 0);
  const total = (left?.total ?? 0) + weigh(entry, "total") + (right?.total ?? 0);
  return { group, entry, left, right, size: size(left) + 1 + size(right), count, total };
}

/** A node, rotated if one side has grown to over three times the weight of the other. */
function balance(left: Tree, item: Item, right: Tree): Node {
  if (right && outweighs(right, 3, left)) {
    const { left: inner, right: outer } = right;
    if (!inner || !outweighs(inner, 1.5, outer)) return node(node(left, item, inner), right, outer);
    return node(node(left, item, inner.left), inner, node(inner.right, right, outer));
  }
  if (left && outweighs(left, 3, right)) {
    const { right: inner, left: outer } = left;
    if (!inner || !outweighs(inner, 1.5, outer)) return node(outer, left, node(inner, item, right));
    return node(node(outer, left, inner.left), inner, node(inner.right, item, right));
  }
  return node(left, item, right);
}

function outweighs(a: Node, times: number, b: Tree): boolean {
  return a.size + 1 > times * (size(b) + 1);
}
