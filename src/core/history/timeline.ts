// Entries in time order, immutable. The newest few hang in a chain in front of a tree of the rest, so that input in
// time order adds one link, and finds its windows a step or two away.
import { type Entry, type Measure, precedes, weigh } from "./entry.ts";
import { edit, EMPTY_TREE, listTree, sumTree, type Tree } from "./tree.ts";

/** One link of the chain: the newest entry, and the timeline before it. The last link has only the tree. */
export interface Timeline {
  readonly newest: Entry | undefined;
  readonly before: Timeline | undefined;
  readonly tree: Tree;
  readonly size: number;
}

const MAX_LINKS = 32;

export const EMPTY_TIMELINE: Timeline = unchained(EMPTY_TREE);

/** The timeline of entries that are in time order. */
export function timelineOf(entries: readonly Entry[]): Timeline {
  if (entries.length < MAX_LINKS) return entries.reduce(link, EMPTY_TIMELINE);
  return unchained(edit(EMPTY_TREE, entries[0]!, () => entries.slice()));
}

export function insert(timeline: Timeline, entry: Entry): Timeline {
  const newest = timeline.newest ?? list(timeline, -Infinity, Infinity, 1)[0];
  if (newest && precedes(entry, newest)) {
    const place = (entries: readonly Entry[]): number => entries.findLastIndex((other) => !precedes(entry, other)) + 1;
    return unchained(edit(asTree(timeline), entry, (entries) => entries.toSpliced(place(entries), 0, entry)));
  }
  return link(timeline.size - timeline.tree.size < MAX_LINKS ? timeline : unchained(asTree(timeline)), entry);
}

/** The timeline with `entry` in the place of `old`, which is in it and has the same time and id. */
export function replace(timeline: Timeline, old: Entry, entry: Entry): Timeline {
  return unchained(edit(asTree(timeline), old, (entries) => entries.with(entries.indexOf(old), entry)));
}

/** What the entries from one time to another add up to. */
export function sum(timeline: Timeline, measure: Measure, fromMs: number, toMs: number): number {
  let result = 0;
  let endMs = Infinity;
  for (; timeline.newest; timeline = timeline.before!) {
    endMs = timeline.newest.timeMs;
    if (endMs < fromMs) return result;
    if (endMs <= toMs) result += weigh(timeline.newest, measure);
  }
  return result + sumTree(timeline.tree, measure, fromMs, toMs, endMs);
}

/** The entries from one time to another, newest first, up to `max` of them. */
export function list(timeline: Timeline, fromMs: number, toMs: number, max = Infinity): Entry[] {
  const found: Entry[] = [];
  for (; timeline.newest; timeline = timeline.before!) {
    if (timeline.newest.timeMs < fromMs || found.length === max) return found;
    if (timeline.newest.timeMs <= toMs) found.push(timeline.newest);
  }
  listTree(timeline.tree, fromMs, toMs, max, found);
  return found;
}

function link(before: Timeline, newest: Entry): Timeline {
  return { newest, before, tree: before.tree, size: before.size + 1 };
}

function unchained(tree: Tree): Timeline {
  return { newest: undefined, before: undefined, tree, size: tree.size };
}

function asTree(timeline: Timeline): Tree {
  const { newest, tree } = timeline;
  if (!newest) return tree;
  const chain = list(timeline, -Infinity, Infinity, timeline.size - tree.size).reverse();
  return edit(tree, newest, (entries) => entries.concat(chain));
}
