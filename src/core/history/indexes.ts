import type { Entry } from "./entry.ts";
import { EMPTY_TIMELINE, insert, replace, type Timeline } from "./timeline.ts";
import type { Transaction } from "../types.ts";

/** Two ways to say which transactions share a window. Both are pure, and they agree. */
export interface Grouping {
  /** Whether `earlier` is in the group of `transaction`. */
  readonly joins: (earlier: Entry, transaction: Transaction) => boolean;
  /** The name of its group, if it is in one. */
  readonly keyOf: (transaction: Transaction) => string | undefined;
}

interface Source {
  entries(): Entry[];
}

/** Shortcuts into one long history: by id, and by group. Each is built when first asked for. They change no answer. */
export class Indexes {
  #byId: Map<string | undefined, Entry> | undefined;
  readonly #byGroup = new Map<Grouping, Map<string, Timeline>>();

  byId(history: Source): ReadonlyMap<string | undefined, Entry> {
    return this.#byId ??= new Map(history.entries().map((entry) => [entry.transactionId, entry]));
  }

  groupOf(transaction: Transaction, grouping: Grouping, history: Source): Timeline {
    let groups = this.#byGroup.get(grouping);
    if (!groups) {
      this.#byGroup.set(grouping, groups = new Map());
      for (const entry of history.entries()) change(groups, grouping, entry, (group) => insert(group, entry));
    }
    return groups.get(grouping.keyOf(transaction)!) ?? EMPTY_TIMELINE;
  }

  add(entry: Entry): void {
    this.#byId?.set(entry.transactionId, entry);
    for (const [grouping, groups] of this.#byGroup) change(groups, grouping, entry, (group) => insert(group, entry));
  }

  replace(old: Entry, entry: Entry): void {
    this.#byId?.set(entry.transactionId, entry);
    for (const [grouping, groups] of this.#byGroup) {
      change(groups, grouping, old, (group) => replace(group, old, entry));
    }
  }
}

function change(
  groups: Map<string, Timeline>,
  { keyOf }: Grouping,
  entry: Entry,
  next: (old: Timeline) => Timeline,
): void {
  const key = entry.kind === "transaction" ? keyOf(entry) : undefined;
  if (key !== undefined) groups.set(key, next(groups.get(key) ?? EMPTY_TIMELINE));
}
