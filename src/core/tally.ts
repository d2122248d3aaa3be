// Adding up the part of a history that a rule counts.
import type { Entry, History } from "./history.ts";
import { type Grouping, groupOf, indexOf } from "./indexes.ts";
import { entriesOf, type Round } from "./round.ts";
import { lastOver, list, type Measure, put, sum, type Tree, weigh } from "./tree.ts";
import type { Transaction } from "./types.ts";

/** What a rule adds up: the group of a transaction or, with no grouping, all entries. */
export interface Tally {
  readonly measure: Measure;
  readonly grouping: Grouping | undefined;
  readonly transaction: Transaction;
  readonly round: Round;
  /** The past: the group's own tree from an index, or else the tree of all entries. */
  readonly tree: Tree<Entry>;
  /** Whether that holds other groups' entries too. */
  readonly isMixed: boolean;
  /** Nothing in the tree is later. */
  readonly newestMs: number;
}

export function tallyOf(
  { round, past }: History,
  measure: Measure,
  grouping: Grouping | undefined,
  transaction: Transaction,
): Tally {
  const index = grouping && indexOf(past.indexes, grouping);
  const key = index && grouping.keyOf(transaction);
  const tree = index && key ? groupOf(index.groups, key)?.entries : past.byTime;
  return { measure, grouping, transaction, round, tree, isMixed: !!grouping && !key, newestMs: past.newestMs };
}

/** A tally from one time to another, both included. */
export function addUp(tally: Tally, from: number, to: number): number {
  let total = from > tally.newestMs ? 0 : addUpTree(tally, from, to);
  for (let link = tally.round; link && link.entry.at >= from; link = link.before) {
    if (link.entry.at <= to) total += shareOf(link.entry, tally);
  }
  return total;
}

/** The latest time from which a tally up to `to` is over `room`. It must be so from `from`. */
export function overSince(tally: Tally, room: number, from: number, to: number): number {
  const isOwn = (entry: Entry): boolean => shareOf(entry, tally) > 0;
  const past = tally.isMixed ? put(undefined, list(tally.tree, from, to).filter(isOwn)) : tally.tree;
  const all = put(past, entriesOf(tally.round).filter(isOwn));
  return lastOver(all, from, to, tally.measure, room)!.at;
}

function addUpTree(tally: Tally, from: number, to: number): number {
  if (!tally.isMixed) return sum(tally.tree, from, to, tally.measure);
  return list(tally.tree, from, to).reduce((total, entry) => total + shareOf(entry, tally), 0);
}

function shareOf({ approval, weight }: Entry, { measure, grouping, transaction }: Tally): number {
  return !grouping || grouping.joins(approval, transaction) ? weigh(weight, measure) : 0;
}
