import { build, countBefore, type Entry, list, type Measure, nth, put, sum, type Tree, weigh } from "./tree.ts";
import type { Credit, Transaction } from "./types.ts";

/** Says which group an entry belongs to, or `undefined` for none. It must be pure. */
export type Grouping = (entry: Entry) => string | undefined;

type Index = readonly [Grouping, Tree];

/** Up to so many entries, looking at each is quicker than keeping an index. */
const FEW = 32;
const byId: Grouping = (entry) => entry.transactionId;

/**
 * The approvals that an account remembers. It is a value: a change gives a new history that shares most of the old one.
 *
 * Forgetting only moves a mark, `forgottenMs`. What lies behind the mark is swept out once it is half of the timeline.
 */
export class History {
  static readonly EMPTY: History = History.of([], -Infinity, -Infinity);

  /** The timeline sorted by other groupings. A cache: each is built when first needed, and then handed on. */
  #indexes: readonly Index[] | undefined;

  private constructor(
    private readonly timeline: Tree,
    private readonly unswept: number,
    /** The time of the newest entry that was forgotten. */
    readonly forgottenMs: number,
    /** The time of the entry that was added last. */
    readonly lastMs: number,
    indexes?: readonly Index[],
  ) {
    this.#indexes = indexes;
  }

  /** The history that has these {@linkcode entries}. */
  static of(entries: readonly Entry[], forgottenMs: number, lastMs: number): History {
    return new this(build(entries, () => ""), 0, forgottenMs, lastMs);
  }

  get size(): number {
    return (this.timeline?.size ?? 0) - this.unswept;
  }

  /** All that is remembered, in time order. */
  entries(): Entry[] {
    return list(this.timeline, "", this.forgottenMs + 1, Infinity);
  }

  /** Adds an entry, and forgets what is older than both it and the one added before it by more than `keepMs`. */
  add(entry: Transaction | Credit, keepMs: number): History {
    const timeline = put(this.timeline, "", entry);
    const unswept = Math.max(this.unswept, countBefore(timeline, Math.min(entry.timeMs, this.lastMs) - keepMs));
    const forgottenMs = unswept > this.unswept ? nth(timeline, unswept - 1).timeMs : this.forgottenMs;
    const next = new History(timeline, unswept, forgottenMs, entry.timeMs, this.#indexesWith(entry));
    return unswept > next.size ? History.of(next.entries(), forgottenMs, entry.timeMs) : next;
  }

  /** Keeps a transaction's id, but stops counting it. */
  reverse(transaction: Transaction): History {
    const entry: Entry = { ...transaction, kind: "reversed" };
    const indexes = this.#indexesWith(transaction, entry);
    return new History(put(this.timeline, "", entry), this.unswept, this.forgottenMs, this.lastMs, indexes);
  }

  find(transactionId: string): Entry | undefined {
    if (this.size <= FEW) return this.entries().find((entry) => entry.transactionId === transactionId);
    return list(this.#index(byId), transactionId, this.forgottenMs + 1, Infinity)[0];
  }

  /** The count or total of the transactions from `fromMs` to `toMs`: of all, or of those in one group. */
  sum(measure: Measure, fromMs: number, toMs: number, grouping?: Grouping, group = ""): number {
    if (!grouping) return sum(this.timeline, measure, "", fromMs, toMs);
    const near = list(this.timeline, "", fromMs, toMs, FEW);
    if (near.length === FEW) return sum(this.#index(grouping), measure, group, fromMs, toMs);
    return near.reduce((total, entry) => grouping(entry) === group ? total + weigh(entry, measure) : total, 0);
  }

  #index(grouping: Grouping): Tree {
    let index = this.#indexes?.find((index) => index[0] === grouping);
    if (!index) this.#indexes = [...this.#indexes ?? [], index = [grouping, build(this.entries(), grouping)]];
    return index[1];
  }

  /** The indexes with `entry` put where `original` belongs. */
  #indexesWith(original: Entry, entry = original): Index[] | undefined {
    return this.#indexes?.map(([grouping, tree]) => {
      const group = grouping(original);
      return [grouping, group === undefined ? tree : put(tree, group, entry)];
    });
  }
}
