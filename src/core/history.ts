// The approvals that an account remembers: the newest few in a chain, and all before them in a tree by time.
import { type Ids, NO_IDS, placesOf, withId } from "./ids.ts";
import { type Index, reindexed } from "./indexes.ts";
import { entriesOf, type Round, roundOf, withEntry } from "./round.ts";
import { compare, difference, find, type Item, list, put, type Tree } from "./tree.ts";
import type { Account, Approval, Rule, Transaction } from "./types.ts";

/** An approval. `at` is its time, and `weight` what it counts for: a transaction's total as it is now, otherwise 0. */
export interface Entry extends Item {
  readonly approval: Approval;
}

export interface History {
  /** The entries of the round under way. When it ends they go into the past, all at once. */
  readonly round: Round;
  readonly past: Past;
  /** How many entries were ever added, which is the next one's serial. */
  readonly added: number;
  /** Nothing, if it was never given an id. */
  readonly ids: Ids | undefined;
}

export interface Past {
  readonly byTime: Tree<Entry>;
  readonly indexes: readonly Index[];
  /** None of its entries is later. */
  readonly newestMs: number;
  /** A time that has surely come: a whole round of approvals was no earlier. */
  readonly reachedMs: number;
  /** The time of the newest entry that was forgotten. All that remain are later. */
  readonly forgottenMs: number;
}

export const EMPTY_HISTORY: History = {
  round: undefined,
  past: { byTime: undefined, indexes: [], newestMs: -Infinity, reachedMs: -Infinity, forgottenMs: -Infinity },
  added: 0,
  ids: undefined,
};

/**
 * The approved transactions that still count, oldest first, from one time to another with both included.
 * A rule that calls this must say in its `windowMs` how far it looks.
 */
export function approvedBetween({ history: { round, past } }: Account, fromMs: number, toMs: number): Transaction[] {
  const inRound = entriesOf(round).filter((entry) => entry.at >= fromMs && entry.at <= toMs);
  const all = [...list(past.byTime, fromMs, toMs), ...inRound].sort(compare);
  return all.filter((entry) => entry.weight > 0).map((entry) => entry.approval as Transaction);
}

/** How many entries it remembers. */
export function sizeOf({ round, past }: History): number {
  return (round?.size ?? 0) + (past.byTime?.size ?? 0);
}

export function entryWithId({ round, past, ids }: History, id: string): Entry | undefined {
  for (const { at, serial } of placesOf(ids ?? NO_IDS, id)) {
    const entry = find(past.byTime, { at, serial }) ??
      entriesOf(round).find((entry) => entry.serial === serial);
    if (entry?.approval.transactionId === id) return entry;
  }
}

/** The entries of one history that another lacks, or counts for something else. It skips all that the two share. */
export function* changesIn(history: History, other: History): Generator<Entry, void> {
  const otherRound = entriesOf(other.round);
  const isNew = (entry: Entry): boolean => !otherRound.includes(entry);
  yield* difference(history.past.byTime, other.past.byTime).filter(isNew);
  yield* entriesOf(history.round).filter((entry) => isNew(entry) && find(other.past.byTime, entry) !== entry);
}

export function entryOf(approval: Approval, serial: number, weight: number): Entry {
  return { at: approval.timeMs, serial, weight, approval };
}

export function withApproval({ round, past, added, ids }: History, approval: Approval, weight: number): History {
  const entry = entryOf(approval, added, weight);
  return { round: withEntry(round, entry), past, added: added + 1, ids: withIdOf(entry, ids, past) };
}

export function withIdOf(entry: Entry, ids: Ids | undefined, past: Past): Ids | undefined {
  const id = entry.approval.transactionId;
  return id === undefined ? ids : withId(ids ?? NO_IDS, id, entry, past.forgottenMs);
}

/** The history in which one of its entries counts for something else. */
export function reweighed(history: History, old: Entry, weight: number, rules: readonly Rule[]): History {
  const entry = entryOf(old.approval, old.serial, weight);
  const inRound = entriesOf(history.round);
  if (inRound.includes(old)) return { ...history, round: roundOf(inRound.with(inRound.indexOf(old), entry)) };
  return { ...history, past: withFiled(history.past, [entry], rules) };
}

/** Puts entries in every tree. They must be in order. */
export function withFiled(past: Past, entries: readonly Entry[], rules: readonly Rule[]): Past {
  const byTime = put(past.byTime, entries);
  const indexes = reindexed(past.indexes, put, entries, rules);
  return { ...past, byTime, indexes, newestMs: Math.max(past.newestMs, entries.at(-1)?.at ?? -Infinity) };
}
