// Further trees of a long history: its entries by a rule's group. They save time, and change no answer.
import type { Entry, Past } from "./history.ts";
import { hashOf } from "./ids.ts";
import { compare, type Item, list, put, remove, sum, type Tree } from "./tree.ts";
import type { Approval, Rule, Transaction } from "./types.ts";

/** Which approvals a rule counts together. */
export interface Grouping {
  /** Tells its index from all others, even from that of an older rule with the same name. */
  readonly id: object;
  /** How far from a time it is searched. */
  readonly windowMs: number;
  /** Nothing, for an approval that is left out. */
  readonly keyOf: (approval: Approval) => string | undefined;
  /** Whether two have the same key, without making the keys. */
  readonly joins: (approval: Approval, transaction: Transaction) => boolean;
}

export interface Index {
  readonly id: object;
  readonly groups: Tree<Group>;
}

/** The entries that have one key. `at` is the key's hash, and `serial` that of the entry which began the group. */
interface Group extends Item {
  readonly key: string;
  readonly entries: Tree<Entry>;
}

/** Up to so many entries, looking at each is quicker than keeping an index. */
const FEW = 64;

export function indexOf(indexes: readonly Index[], grouping: Grouping): Index | undefined {
  return indexes.find((index) => index.id === grouping.id);
}

export function groupOf(groups: Tree<Group>, key: string): Group | undefined {
  const hash = hashOf(key);
  return list(groups, hash, hash).find((group) => group.key === key);
}

/** Makes one change to every index. That of a rule which is no longer in force is dropped. */
export function reindexed(
  indexes: readonly Index[],
  change: typeof put,
  entries: readonly Entry[],
  rules: readonly Rule[],
): readonly Index[] {
  if (indexes.length === 0) return indexes;
  return groupingsOf(rules).filter((grouping) => indexOf(indexes, grouping)).map((grouping) => ({
    id: grouping.id,
    groups: regrouped(indexOf(indexes, grouping)!.groups, change, entries, grouping),
  }));
}

/** Adds the indexes that are missing, if too many entries lie around any of these, which are in time order. */
export function indexedAround(past: Past, entries: readonly Entry[], rules: readonly Rule[]): Past {
  const isCrowded = ({ windowMs }: Grouping, first: Entry, last = first): boolean =>
    sum(past.byTime, first.at - windowMs, last.at + windowMs, "size") > FEW;

  for (const grouping of groupingsOf(rules)) {
    if (indexOf(past.indexes, grouping)) continue;
    if (!isCrowded(grouping, entries[0]!, entries.at(-1)) || !entries.some((entry) => isCrowded(grouping, entry))) {
      continue;
    }
    const groups = regrouped(undefined, put, list(past.byTime), grouping);
    past = { ...past, indexes: [...past.indexes, { id: grouping.id, groups }] };
  }
  return past;
}

function groupingsOf(rules: readonly Rule[]): Grouping[] {
  return rules.map((rule) => rule.grouping).filter((grouping) => grouping !== undefined);
}

/** Makes a change to the group of each entry, and drops the groups that it leaves empty. */
function regrouped(
  groups: Tree<Group>,
  change: typeof put,
  entries: readonly Entry[],
  { keyOf }: Grouping,
): Tree<Group> {
  const changed: Group[] = [];
  for (const [key, own] of Map.groupBy(entries, (entry) => keyOf(entry.approval))) {
    if (key === undefined) continue;
    const old = groupOf(groups, key);
    const serial = old?.serial ?? own[0]!.serial;
    changed.push({ at: old?.at ?? hashOf(key), serial, weight: 0, key, entries: change(old?.entries, own) });
  }
  changed.sort(compare);
  return remove(put(groups, changed), changed.filter((group) => !group.entries));
}
