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

/** From one time up to another. */
export interface Span {
  fromMs: number;
  toMs: number;
}

const MAX_SPANS = 1000;

interface Source {
  entries(): Entry[];
}

/** Shortcuts into one long history. Each is built when first asked for, and they change no answer. */
export class Indexes {
  #byId: Map<string | undefined, Entry> | undefined;
  readonly #byGroup = new Map<Grouping, Map<string, Timeline>>();
  readonly #closedSpans = new Map<Grouping, Map<string, Span>>();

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

  closedSpan(grouping: Grouping, key: string): Span {
    const spans = this.#closedSpans.get(grouping) ?? new Map<string, Span>();
    const span = spans.get(key) ?? { fromMs: 0, toMs: 0 };
    if (spans.size > MAX_SPANS) spans.clear();
    this.#closedSpans.set(grouping, spans.set(key, span));
    return span;
  }

  add(entry: Entry): void {
    this.#byId?.set(entry.transactionId, entry);
    for (const [grouping, groups] of this.#byGroup) change(groups, grouping, entry, (group) => insert(group, entry));
  }

  replace(old: Entry, entry: Entry): void {
    this.#closedSpans.clear();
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
