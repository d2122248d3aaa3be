// Further trees of a long history: its entries by id, or by a rule's group. They save time, and change no answer.
import type { Entry, History, Past } from "./history.ts";
import { compare, list, put, sum, type Tree } from "./tree.ts";
import type { Approval, Rule, Transaction } from "./types.ts";

/** A way to file approvals. */
interface Filing {
  /** Tells its index from all others, even from that of an older rule with the same name. */
  readonly id: object;
  /** How far from a time it is searched. */
  readonly windowMs: number;
  /** Nothing, for an approval that is left out. */
  readonly keyOf: (approval: Approval) => string | undefined;
}

/** Which approvals a rule counts together. `joins` says whether two have the same key, without making the keys. */
export interface Grouping extends Filing {
  readonly joins: (approval: Approval, transaction: Transaction) => boolean;
}

export interface Index {
  readonly id: object;
  readonly tree: Tree<Entry>;
}

/** Up to so many entries, looking at each is quicker than keeping an index. */
const FEW = 64;

export const idIndex: Filing = { id: {}, windowMs: Infinity, keyOf: (approval) => approval.transactionId };

export function indexOf(indexes: readonly Index[], filing: Filing): Index | undefined {
  return indexes.find((index) => index.id === filing.id);
}

/** Makes one change to every index. That of a rule which is no longer in force is dropped. */
export function reindexed(
  indexes: readonly Index[],
  change: typeof put,
  entries: readonly Entry[],
  rules: readonly Rule[],
): readonly Index[] {
  if (indexes.length === 0) return indexes;
  return filingsOf(rules).filter((filing) => indexOf(indexes, filing)).map((filing) => ({
    id: filing.id,
    tree: change(indexOf(indexes, filing)!.tree, filed(entries, filing)),
  }));
}

/** Adds the indexes that are missing, if too many entries lie around any of these, which are in time order. */
export function indexedAround(history: History, entries: readonly Entry[], rules: readonly Rule[]): Past {
  let { past } = history;
  const isCrowded = ({ windowMs }: Filing, first: Entry, last = first): boolean =>
    sum(past.byTime, { group: "", from: first.at - windowMs, to: last.at + windowMs }, "size") > FEW;

  for (const filing of filingsOf(rules)) {
    if ((filing === idIndex && !history.hasIds) || indexOf(past.indexes, filing)) continue;
    if (!isCrowded(filing, entries[0]!, entries.at(-1)) || !entries.some((entry) => isCrowded(filing, entry))) continue;
    const all = list(past.byTime, { group: "", from: -Infinity, to: Infinity });
    past = { ...past, indexes: [...past.indexes, { id: filing.id, tree: put(undefined, filed(all, filing)) }] };
  }
  return past;
}

function filingsOf(rules: readonly Rule[]): Filing[] {
  const filings = [idIndex];
  for (const { grouping } of rules) if (grouping) filings.push(grouping);
  return filings;
}

function filed(entries: readonly Entry[], { keyOf }: Filing): Entry[] {
  const found: Entry[] = [];
  for (const { at, serial, weight, approval } of entries) {
    const group = keyOf(approval);
    if (group !== undefined) found.push({ group, at, serial, weight, approval });
  }
  return found.sort(compare);
}
