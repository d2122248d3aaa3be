// The entries of a history, which can be found by time, by transaction id and, in a busy account, by a rule's group.
import type { Approval, Transaction } from "../operation.ts";
import { EMPTY_MAP, get, type HashMap, set } from "./hash_map.ts";
import { after, fromSorted, insert, type Item, list, type Measure, measureOf, sum, type Tree } from "./tree.ts";

/** An approval. `at` is its time. `total` is a transaction's total as it is now, and 0 for a credit or a debit. */
export interface Entry extends Item {
  readonly approval: Approval;
}

export interface Entries {
  readonly byTime: Tree<Entry>;
  readonly byId: HashMap<Entry>;
  /** These save time, and change no answer. */
  readonly indexes: readonly Index[];
}

/** The entries of each group of one grouping. It names the grouping by its id, so that an account stays plain data. */
interface Index {
  readonly id: object;
  readonly byGroup: HashMap<Tree<Entry>>;
}

/** Says which transactions are counted together, such as those of one merchant. */
export interface Grouping {
  /** A unique identity. A rule's name would not do, since a reloaded policy may group differently under it. */
  readonly id: object;
  readonly isCounted: (transaction: Transaction) => boolean;
  /** Names the group of a transaction. */
  readonly keyOf: (transaction: Transaction) => string;
  /** Whether an earlier transaction is counted, and has the same key. This is quicker than making the keys. */
  readonly matches: (earlier: Transaction, transaction: Transaction) => boolean;
}

/** How a history will be read: how far around a time, and in which groups. Each rule is one of these. */
export interface Lookback {
  readonly windowMs?: number;
  readonly grouping?: Grouping;
}

/** Adds up some of an account's transactions, from one time to another with both included. */
export type Tally = (fromMs: number, toMs: number) => number;

/** With at most this many entries in a window, a scan is faster than maintaining an index. */
const MAX_SCANNED = 64;

/** The entries must be in order. */
export function entriesFrom(sorted: readonly Entry[]): Entries {
  const byId = sorted.reduce((byId: HashMap<Entry>, entry) => withId(byId, entry, entry), EMPTY_MAP);
  return { byTime: fromSorted(sorted), byId, indexes: [] };
}

/** Adds an entry, or replaces its older version. */
export function withEntry({ byTime, byId, indexes }: Entries, entry: Entry, lookbacks: readonly Lookback[]): Entries {
  return {
    byTime: insert(byTime, entry),
    byId: withId(byId, entry, entry),
    indexes: changeIndexes(indexes, entry, insert, lookbacks),
  };
}

/** Removes the entries up to and including a time. */
export function withoutOldest(
  { byTime, byId, indexes }: Entries,
  toMs: number,
  lookbacks: readonly Lookback[],
): Entries {
  for (const entry of list(byTime, -Infinity, toMs)) {
    byId = withId(byId, entry, undefined);
    indexes = changeIndexes(indexes, entry, (group) => after(group, toMs), lookbacks);
  }
  return { byTime: after(byTime, toMs), byId, indexes };
}

/** Adds an index for each grouping that has none, and whose windows around this time are too full to scan. */
export function withIndexes(entries: Entries, timeMs: number, lookbacks: readonly Lookback[]): Entries {
  for (const { grouping, windowMs = 0 } of lookbacks) {
    if (!grouping || entries.indexes.some(({ id }) => id === grouping.id)) continue;
    if (sum(entries.byTime, timeMs - windowMs, timeMs + windowMs, "size") <= MAX_SCANNED) continue;
    let index: Index = { id: grouping.id, byGroup: EMPTY_MAP };
    for (const entry of list(entries.byTime, -Infinity, Infinity)) index = changeIndex(index, entry, insert, grouping);
    entries = { ...entries, indexes: [...entries.indexes, index] };
  }
  return entries;
}

/** Makes the tally of a transaction's group or, with no grouping, of all transactions. */
export function tallyOf(
  { entries }: { readonly entries: Entries },
  measure: Measure,
  grouping: Grouping | undefined,
  transaction: Transaction,
): Tally {
  if (!grouping) return (fromMs, toMs) => sum(entries.byTime, fromMs, toMs, measure);
  const index = entries.indexes.find(({ id }) => id === grouping.id);
  if (index) {
    const group = get(index.byGroup, grouping.keyOf(transaction));
    return (fromMs, toMs) => sum(group, fromMs, toMs, measure);
  }
  const isInGroup = ({ approval }: Entry): boolean =>
    approval.kind === "transaction" && grouping.matches(approval, transaction);
  return (fromMs, toMs) =>
    list(entries.byTime, fromMs, toMs).reduce(
      (all, entry) => isInGroup(entry) ? all + measureOf(entry, measure) : all,
      0,
    );
}

/** Maps an entry's transaction id to `value`, or removes it for `undefined`. An entry with no id changes nothing. */
function withId(byId: HashMap<Entry>, { approval }: Entry, value: Entry | undefined): HashMap<Entry> {
  return approval.transactionId === undefined ? byId : set(byId, approval.transactionId, value);
}

/** A change to the group that an entry belongs to. */
type Change = (group: Tree<Entry>, entry: Entry) => Tree<Entry>;

/** An index whose grouping is no longer in use cannot be kept up to date, and is dropped. */
function changeIndexes(
  indexes: readonly Index[],
  entry: Entry,
  change: Change,
  lookbacks: readonly Lookback[],
): readonly Index[] {
  if (indexes.length === 0) return indexes;
  return indexes.flatMap((index) => {
    const grouping = lookbacks.find(({ grouping }) => grouping?.id === index.id)?.grouping;
    return grouping ? changeIndex(index, entry, change, grouping) : [];
  });
}

function changeIndex(index: Index, entry: Entry, change: Change, grouping: Grouping): Index {
  const { approval } = entry;
  if (approval.kind !== "transaction" || !grouping.isCounted(approval)) return index;
  const key = grouping.keyOf(approval);
  return { id: index.id, byGroup: set(index.byGroup, key, change(get(index.byGroup, key), entry)) };
}
