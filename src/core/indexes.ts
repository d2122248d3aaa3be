// Further trees of a long history: its entries by a rule's group. They save time, and change no answer.
import type { Entry, Past } from "./history.ts";
import { compare, list, put, sum, type Tree } from "./tree.ts";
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
  readonly tree: Tree<Entry>;
}

/** Up to so many entries, looking at each is quicker than keeping an index. */
const FEW = 64;

export function indexOf(indexes: readonly Index[], grouping: Grouping): Index | undefined {
  return indexes.find((index) => index.id === grouping.id);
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
    tree: change(indexOf(indexes, grouping)!.tree, filed(entries, grouping)),
  }));
}

/** Adds the indexes that are missing, if too many entries lie around any of these, which are in time order. */
export function indexedAround(past: Past, entries: readonly Entry[], rules: readonly Rule[]): Past {
  const isCrowded = ({ windowMs }: Grouping, first: Entry, last = first): boolean =>
    sum(past.byTime, { group: "", from: first.at - windowMs, to: last.at + windowMs }, "size") > FEW;

  for (const grouping of groupingsOf(rules)) {
    if (indexOf(past.indexes, grouping)) continue;
    if (!isCrowded(grouping, entries[0]!, entries.at(-1)) || !entries.some((entry) => isCrowded(grouping, entry))) {
      continue;
    }
    const all = list(past.byTime, { group: "", from: -Infinity, to: Infinity });
    past = { ...past, indexes: [...past.indexes, { id: grouping.id, tree: put(undefined, filed(all, grouping)) }] };
  }
  return past;
}

function groupingsOf(rules: readonly Rule[]): Grouping[] {
  return rules.map((rule) => rule.grouping).filter((grouping) => grouping !== undefined);
}

function filed(entries: readonly Entry[], { keyOf }: Grouping): Entry[] {
  const found: Entry[] = [];
  for (const { at, serial, weight, approval } of entries) {
    const group = keyOf(approval);
    if (group !== undefined) found.push({ group, at, serial, weight, approval });
  }
  return found.sort(compare);
}
