// A persistent AVL tree of weighted items. A change gives a new tree that shares all but one path with the old one.
// Each node knows the sums below it, so a change and a sum over any range both take logarithmic time.
// A range goes `from` one `at` `to` another, and includes both.

/** Items are in order of `at`, then `serial`. */
export interface Key {
  readonly at: number;
  readonly serial: number;
}

export interface Item extends Key {
  readonly weight: number;
}

/** How many items there are, how many of them weigh anything, or their weights added up. */
export type Measure = "size" | "count" | "total";

export type Tree<T extends Item> = Node<T> | undefined;

interface Node<T extends Item> extends Readonly<Record<Measure, number>> {
  readonly left: Tree<T>;
  readonly item: T;
  readonly right: Tree<T>;
  readonly height: number;
}

/** Adds items, which must be in order. Each takes the place of its equal, if there is one. */
export function put<T extends Item>(tree: Tree<T>, items: readonly T[]): Tree<T> {
  return edit(tree, items, true);
}

/** Takes out the equals of items, which must be in order. */
export function remove<T extends Item>(tree: Tree<T>, items: readonly T[]): Tree<T> {
  return edit(tree, items, false);
}

/** Cuts a tree in two: gives its last item up to `at`, and the tree of all the later ones. */
export function cut<T extends Item>(tree: Tree<T>, at: number, last?: T): { last: T | undefined; later: Tree<T> } {
  if (!tree) return { last, later: undefined };
  if (tree.item.at <= at) return cut(tree.right, at, tree.item);
  const left = cut(tree.left, at, last);
  return { last: left.last, later: joined(left.later, tree.item, tree.right) };
}

/** The items in a range, in order, up to `max` of them. */
export function list<T extends Item>(
  tree: Tree<T>,
  from = -Infinity,
  to = Infinity,
  max = Infinity,
  found: T[] = [],
): T[] {
  const top = topOf(tree, from, to);
  if (!top || found.length >= max) return found;
  list(top.left, from, to, max, found);
  if (found.length < max) found.push(top.item);
  return list(top.right, from, to, max, found);
}

/** The sum over a range. It only adds, so weights outside the range cannot cost it precision. */
export function sum(tree: Tree<Item>, from: number, to: number, measure: Measure): number {
  const top = topOf(tree, from, to);
  if (!top) return 0;
  // On the way down to either end, all that lies between a node in the range and the top is in the range too.
  let result = weigh(top.item.weight, measure);
  for (let next = topOf(top.left, from, to); next; next = topOf(next.left, from, to)) {
    result += weigh(next.item.weight, measure) + measureOf(next.right, measure);
  }
  for (let next = topOf(top.right, from, to); next; next = topOf(next.right, from, to)) {
    result += measureOf(next.left, measure) + weigh(next.item.weight, measure);
  }
  return result;
}

/** Adding up a range from its end backwards, the item that takes the sum over `max`. */
export function lastOver(tree: Tree<Item>, from: number, to: number, measure: Measure, max: number): Item | undefined {
  const top = topOf(tree, from, to);
  if (!top || measureOf(top, measure) <= max) return undefined;
  const later = lastOver(top.right, from, to, measure, max);
  if (later) return later;
  const rest = max - sum(top.right, from, to, measure) - weigh(top.item.weight, measure);
  return rest < 0 ? top.item : lastOver(top.left, from, to, measure, rest);
}

/** What one item adds to a sum. */
export function weigh(weight: number, measure: Measure): number {
  return measure === "total" ? weight : measure === "count" && weight === 0 ? 0 : 1;
}

/** The items of `tree` that `other` lacks, or has in another version. It skips all that the two share. */
export function* difference<T extends Item>(tree: Tree<T>, other: Tree<T>): Generator<T, void> {
  if (!tree) return;
  const twin = nodeAt(other, tree.item);
  if (twin === tree) return;
  yield* difference(tree.left, other);
  if (twin?.item !== tree.item) yield tree.item;
  yield* difference(tree.right, other);
}

export function find<T extends Item>(tree: Tree<T>, key: Key): T | undefined {
  return nodeAt(tree, key)?.item;
}

export function compare(a: Key, b: Key): number {
  if (a.at !== b.at) return a.at < b.at ? -1 : 1;
  return a.serial - b.serial;
}

/** The highest node in a range. All the others are below it. */
function topOf<T extends Item>(tree: Tree<T>, from: number, to: number): Tree<T> {
  while (tree) {
    if (tree.item.at < from) tree = tree.right;
    else if (tree.item.at > to) tree = tree.left;
    else break;
  }
  return tree;
}

/** Takes each of the sorted items down to its place, and there puts it in or takes its equal out. */
function edit<T extends Item>(
  tree: Tree<T>,
  items: readonly T[],
  puts: boolean,
  start = 0,
  end = items.length,
): Tree<T> {
  if (start === end) return tree;
  if (!tree) return puts ? built(items, start, end) : undefined;
  const { item } = tree;
  const middle = placeOf(item, items, start, end);
  const isMet = middle < end && compare(items[middle]!, item) === 0;
  const left = edit(tree.left, items, puts, start, middle);
  const right = edit(tree.right, items, puts, isMet ? middle + 1 : middle, end);
  if (!isMet) return joined(left, item, right);
  if (puts) return joined(left, items[middle]!, right);
  const before = lastOf(left);
  return before ? joined(remove(left, [before]), before, right) : right;
}

function built<T extends Item>(items: readonly T[], start: number, end: number): Tree<T> {
  if (start === end) return undefined;
  const middle = (start + end) >> 1;
  return node(built(items, start, middle), items[middle]!, built(items, middle + 1, end));
}

/** The first of some sorted items that is not before `item`. */
function placeOf(item: Item, items: readonly Item[], start: number, end: number): number {
  if (start === end || compare(items[start]!, item) >= 0) return start;
  if (compare(items[end - 1]!, item) < 0) return end;
  const middle = (start + end) >> 1;
  return compare(items[middle]!, item) < 0
    ? placeOf(item, items, middle + 1, end)
    : placeOf(item, items, start, middle);
}

function lastOf<T extends Item>(tree: Tree<T>): T | undefined {
  return tree?.right ? lastOf(tree.right) : tree?.item;
}

function nodeAt<T extends Item>(tree: Tree<T>, key: Key): Tree<T> {
  const order = tree ? compare(key, tree.item) : 0;
  return order === 0 ? tree : nodeAt(order < 0 ? tree!.left : tree!.right, key);
}

/** A balanced tree of two that may differ in height by any amount, and an item between them. */
function joined<T extends Item>(left: Tree<T>, item: T, right: Tree<T>): Node<T> {
  if (left && left.height > heightOf(right) + 1) return balanced(left.left, left.item, joined(left.right, item, right));
  if (right && right.height > heightOf(left) + 1) {
    return balanced(joined(left, item, right.left), right.item, right.right);
  }
  return node(left, item, right);
}

/** A node, rotated if one side is two levels higher than the other. */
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
  const count = (left?.count ?? 0) + (item.weight === 0 ? 0 : 1) + (right?.count ?? 0);
  const total = (left?.total ?? 0) + item.weight + (right?.total ?? 0);
  return { left, item, right, height, size, count, total };
}

function heightOf(tree: Tree<Item>): number {
  return tree?.height ?? 0;
}

/** The same as `tree[measure]`, which takes several times as long. */
function measureOf(tree: Tree<Item>, measure: Measure): number {
  if (!tree) return 0;
  return measure === "total" ? tree.total : measure === "count" ? tree.count : tree.size;
}
