// The approvals that an account remembers: the newest few in a list, and all before them in a tree by time.
import { type Ids, NO_IDS, placesOf, withId } from "./ids.ts";
import { type Grouping, type Index, indexOf, reindexed } from "./indexes.ts";
import {
  compare,
  difference,
  find,
  type Item,
  last,
  list,
  type Measure,
  put,
  type Range,
  sum,
  topOf,
  type Tree,
  weigh,
} from "./tree.ts";
import type { Account, Approval, Rule, Transaction } from "./types.ts";

/** An approval. `at` is its time, and `weight` what it counts for: a transaction's total as it is now, otherwise 0. */
export interface Entry extends Item {
  readonly approval: Approval;
}

export interface History {
  /** The entries of the round under way, oldest first. When it ends they go into the past, all at once. */
  readonly round: readonly Entry[];
  readonly past: Past;
  /** How many entries were ever added, which is the next one's serial. */
  readonly added: number;
  /** Nothing, if it was never given an id. */
  readonly ids: Ids | undefined;
}

export interface Past {
  readonly byTime: Tree<Entry>;
  readonly indexes: readonly Index[];
  /** The time of its newest entry. */
  readonly newestMs: number;
  /** A time that has surely come: a whole round of approvals was no earlier. */
  readonly reachedMs: number;
  /** The time of the newest entry that was forgotten. All that remain are later. */
  readonly forgottenMs: number;
}

/** What a rule adds up: the group of a transaction or, with no grouping, all entries. */
export interface Tally {
  readonly history: History;
  readonly measure: Measure;
  readonly grouping: Grouping | undefined;
  readonly transaction: Transaction;
  /** Where its past is: under its key in an index, or else among all the others under "". */
  readonly tree: Tree<Entry>;
  readonly group: string;
}

export const EVER: Range = { group: "", from: -Infinity, to: Infinity };

export const EMPTY_HISTORY: History = {
  round: [],
  past: { byTime: undefined, indexes: [], newestMs: -Infinity, reachedMs: -Infinity, forgottenMs: -Infinity },
  added: 0,
  ids: undefined,
};

/**
 * The approved transactions that still count, oldest first, from one time to another with both included.
 * A rule that calls this must say in its `windowMs` how far it looks.
 */
export function approvedBetween({ history: { round, past } }: Account, fromMs: number, toMs: number): Transaction[] {
  const inRound = round.filter((entry) => entry.at >= fromMs && entry.at <= toMs);
  const all = [...list(past.byTime, { group: "", from: fromMs, to: toMs }), ...inRound].sort(compare);
  return all.filter((entry) => entry.weight > 0).map((entry) => entry.approval as Transaction);
}

/** How many entries it remembers. */
export function sizeOf({ round, past }: History): number {
  return round.length + (past.byTime?.size ?? 0);
}

export function entryWithId({ round, past, ids }: History, id: string): Entry | undefined {
  for (const { at, serial } of placesOf(ids ?? NO_IDS, id)) {
    const entry = round.find((entry) => entry.serial === serial) ?? find(past.byTime, { group: "", at, serial });
    if (entry?.approval.transactionId === id) return entry;
  }
}

export function tallyOf(
  history: History,
  measure: Measure,
  grouping: Grouping | undefined,
  transaction: Transaction,
): Tally {
  const index = grouping && indexOf(history.past.indexes, grouping);
  const group = index ? grouping.keyOf(transaction)! : "";
  const tree = index ? topOf(index.tree, { group, from: -Infinity, to: Infinity }) : history.past.byTime;
  return { history, measure, grouping, transaction, tree, group };
}

/** A tally from one time to another, both included. */
export function addUp(tally: Tally, from: number, to: number): number {
  const { history: { round, past }, measure, grouping, tree, group } = tally;
  const inRound = addEach(round, tally, from, to);
  if (from > past.newestMs) return inRound;
  const isMixed = grouping && group === "";
  const range = { group, from, to };
  return inRound + (isMixed ? addEach(list(tree, range), tally, from, to) : sum(tree, range, measure));
}

function addEach(
  entries: readonly Entry[],
  { measure, grouping, transaction }: Tally,
  from: number,
  to: number,
): number {
  let total = 0;
  for (let n = entries.length - 1; n >= 0 && entries[n]!.at >= from; n--) {
    const { at, approval, weight } = entries[n]!;
    if (at <= to && (!grouping || grouping.joins(approval, transaction))) total += weigh(weight, measure);
  }
  return total;
}

/** The entries of one history that another lacks, or counts for something else. It skips all that the two share. */
export function* changesIn(history: History, other: History): Generator<Entry, void> {
  const isNew = (entry: Entry): boolean => !other.round.includes(entry);
  yield* difference(history.past.byTime, other.past.byTime).filter(isNew);
  yield* history.round.filter((entry) => isNew(entry) && find(other.past.byTime, entry) !== entry);
}

export function entryOf(approval: Approval, serial: number, weight: number): Entry {
  return { group: "", at: approval.timeMs, serial, weight, approval };
}

export function withApproval({ round, past, added, ids }: History, approval: Approval, weight: number): History {
  const entry = entryOf(approval, added, weight);
  const place = round.findLastIndex((other) => other.at <= entry.at) + 1;
  return { round: round.toSpliced(place, 0, entry), past, added: added + 1, ids: withIdOf(entry, ids, past) };
}

export function withIdOf(entry: Entry, ids: Ids | undefined, past: Past): Ids | undefined {
  const id = entry.approval.transactionId;
  return id === undefined ? ids : withId(ids ?? NO_IDS, id, entry, past.forgottenMs);
}

/** The history in which one of its entries counts for something else. */
export function reweighed(history: History, old: Entry, weight: number, rules: readonly Rule[]): History {
  const entry = entryOf(old.approval, old.serial, weight);
  const place = history.round.indexOf(old);
  if (place >= 0) return { ...history, round: history.round.with(place, entry) };
  return { ...history, past: changeTrees(history.past, put, [entry], rules) };
}

/** Puts entries in every tree, or removes them. */
export function changeTrees(past: Past, change: typeof put, entries: readonly Entry[], rules: readonly Rule[]): Past {
  const byTime = change(past.byTime, entries);
  const indexes = reindexed(past.indexes, change, entries, rules);
  return { ...past, byTime, indexes, newestMs: last(byTime)?.at ?? -Infinity };
}
