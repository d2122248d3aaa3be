// A persistent AVL tree. A change gives a new tree that shares all but one path with the old one. Each node knows the
// sums below it, so a change and a sum over a range both take logarithmic time. A range includes both of its ends.

/** Items are ordered by `at`, then `serial`. */
export interface Item {
  readonly at: number;
  readonly serial: number;
  readonly total: number;
}

/** What to add up: all items (`size`), the items whose total is not 0 (`count`), or their totals. */
export type Measure = "size" | "count" | "total";

export type Tree<T extends Item> = Node<T> | undefined;

interface Node<T extends Item> {
  readonly left: Tree<T>;
  readonly item: T;
  readonly right: Tree<T>;
  readonly height: number;
  readonly size: number;
  readonly count: number;
  readonly total: number;
}

/** Builds a tree from items that are in order. */
export function fromSorted<T extends Item>(items: readonly T[]): Tree<T> {
  if (items.length === 0) return undefined;
  const middle = items.length >> 1;
  return node(fromSorted(items.slice(0, middle)), items[middle]!, fromSorted(items.slice(middle + 1)));
}

/** Adds an item, or replaces the one with the same `at` and `serial`. */
export function insert<T extends Item>(tree: Tree<T>, item: T): Node<T> {
  if (!tree) return node(undefined, item, undefined);
  const order = compare(item, tree.item);
  if (order < 0) return balanced(insert(tree.left, item), tree.item, tree.right);
  if (order > 0) return balanced(tree.left, tree.item, insert(tree.right, item));
  return node(tree.left, item, tree.right);
}

/** Keeps only the items that are later than `at`. */
export function after<T extends Item>(tree: Tree<T>, at: number): Tree<T> {
  if (!tree) return undefined;
  return tree.item.at <= at ? after(tree.right, at) : joined(after(tree.left, at), tree.item, tree.right);
}

/** Joins two trees of any heights, with an item between them. */
function joined<T extends Item>(left: Tree<T>, item: T, right: Tree<T>): Node<T> {
  if (left && left.height > heightOf(right) + 1) return balanced(left.left, left.item, joined(left.right, item, right));
  if (right && right.height > heightOf(left) + 1) {
    return balanced(joined(left, item, right.left), right.item, right.right);
  }
  return node(left, item, right);
}

/** Lists the items in a range, in order, but no more than `max` of them. */
export function list<T extends Item>(tree: Tree<T>, from: number, to: number, max = Infinity, found: T[] = []): T[] {
  const top = topOf(tree, from, to);
  if (!top || found.length >= max) return found;
  list(top.left, from, to, max, found);
  if (found.length < max) found.push(top.item);
  return list(top.right, from, to, max, found);
}

/** Adds up a range. It never subtracts, so large totals outside the range cannot cost it precision. */
export function sum(tree: Tree<Item>, from: number, to: number, measure: Measure): number {
  const top = topOf(tree, from, to);
  if (!top) return 0;
  // On the way down to either end, whatever lies between a node in the range and the top is in the range too.
  let result = measureOf(top.item, measure);
  for (let next = topOf(top.left, from, to); next; next = topOf(next.left, from, to)) {
    result += measureOf(next.item, measure) + sumOf(next.right, measure);
  }
  for (let next = topOf(top.right, from, to); next; next = topOf(next.right, from, to)) {
    result += sumOf(next.left, measure) + measureOf(next.item, measure);
  }
  return result;
}

export function measureOf({ total }: Item, measure: Measure): number {
  return measure === "total" ? total : measure === "count" ? Math.sign(total) : 1;
}

/** Gives the items of `tree` that `other` lacks or has replaced. It skips the subtrees that the two share. */
export function* difference<T extends Item>(tree: Tree<T>, other: Tree<T>): Generator<T, void> {
  if (!tree) return;
  const twin = nodeAt(other, tree.item);
  if (twin === tree) return;
  yield* difference(tree.left, other);
  if (twin?.item !== tree.item) yield tree.item;
  yield* difference(tree.right, other);
}

function nodeAt<T extends Item>(tree: Tree<T>, item: Item): Tree<T> {
  const order = tree ? compare(item, tree.item) : 0;
  return order === 0 ? tree : nodeAt(order < 0 ? tree!.left : tree!.right, item);
}

/** Finds the highest node in a range. All the others in the range are below it. */
function topOf<T extends Item>(tree: Tree<T>, from: number, to: number): Tree<T> {
  while (tree && (tree.item.at < from || tree.item.at > to)) tree = tree.item.at < from ? tree.right : tree.left;
  return tree;
}

/** Makes a node, and rotates it if one side is two levels higher than the other. */
function balanced<T extends Item>(left: Tree<T>, item: T, right: Tree<T>): Node<T> {
  if (left && left.height > heightOf(right) + 1) {
    const { left: outer, right: inner } = left;
    if (!inner || inner.height <= heightOf(outer)) return node(outer, left.item, node(inner, item, right));
    return node(node(outer, left.item, inner.left), inner.item, node(inner.right, item, right));
  }
  if (right && right.height > heightOf(left) + 1) {
    const { left: inner, right: outer } = right;
    if (!inner || inner.height <= heightOf(outer)) return node(node(left, item, inner), right.item, outer);
    return node(node(left, item, inner.left), inner.item, node(inner.right, right.item, outer));
  }
  return node(left, item, right);
}

function node<T extends Item>(left: Tree<T>, item: T, right: Tree<T>): Node<T> {
  const height = Math.max(heightOf(left), heightOf(right)) + 1;
  const size = (left?.size ?? 0) + 1 + (right?.size ?? 0);
  const count = (left?.count ?? 0) + (item.total === 0 ? 0 : 1) + (right?.count ?? 0);
  const total = (left?.total ?? 0) + item.total + (right?.total ?? 0);
  return { left, item, right, height, size, count, total };
}

const compare = (a: Item, b: Item): number => a.at - b.at || a.serial - b.serial;
const heightOf = (tree: Tree<Item>): number => tree?.height ?? 0;
const sumOf = (tree: Tree<Item>, measure: Measure): number =>
  !tree ? 0 : measure === "total" ? tree.total : measure === "count" ? tree.count : tree.size;
