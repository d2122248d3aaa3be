import type { Entry } from "./entry.ts";
import { type Grouping, Indexes, type Span } from "./indexes.ts";
import { EMPTY_TIMELINE, insert, list, replace, sum, type Timeline, timelineOf } from "./timeline.ts";
import type { Credit, Transaction } from "../types.ts";

/** Below so many entries, looking at each is quicker than keeping an index. */
const FEW = 32;

/**
 * The approvals that an account remembers. It is a value: a change gives a new history that shares most of the old one.
 *
 * Forgetting only moves a mark, `keptFromMs`. What lies before the mark is swept out once it is half of the timeline,
 * all but the newest entry there, which tells how far the forgetting has come.
 */
export class History {
  static readonly EMPTY: History = new History(EMPTY_TIMELINE, -Infinity, -Infinity);

  /** A cache, which moves on to the next history. One that is used again after that builds its own. */
  #indexes: Indexes | undefined;

  /** @param lastMs The time of the entry that was added last. */
  constructor(readonly timeline: Timeline, readonly keptFromMs: number, readonly lastMs: number) {}

  /** Whether anything at or after this time has been forgotten. */
  hasForgotten(sinceMs: number): boolean {
    return sinceMs < this.keptFromMs && this.#forgottenMs() >= sinceMs;
  }

  /**
   * Adds an entry, and forgets what is older than both it and the one added before it by more than `keepMs`.
   * Gives nothing if more than `maxSize` entries would be left.
   */
  add(entry: Transaction | Credit, keepMs: number, maxSize: number): History | undefined {
    // A late entry may fall between the newest forgotten one and the mark.
    const markMs = entry.timeMs < this.keptFromMs ? this.#forgottenMs() + 1 : this.keptFromMs;
    const keptFromMs = Math.max(markMs, Math.min(entry.timeMs, this.lastMs) - keepMs);
    const next = new History(insert(this.timeline, entry), keptFromMs, entry.timeMs);
    const { size } = next.timeline;
    if (size > maxSize && next.#keptCount() > maxSize) return undefined;
    if (size % FEW === 0 && next.#keptCount() < size / 2) {
      return new History(timelineOf(next.entries()), keptFromMs, entry.timeMs);
    }
    this.#indexes?.add(entry);
    return this.#handOn(next);
  }

  /** Keeps a transaction's id, but stops counting it. */
  reverse(transaction: Transaction): History {
    const reversed: Entry = { ...transaction, kind: "reversed" };
    this.#indexes?.replace(transaction, reversed);
    return this.#handOn(new History(replace(this.timeline, transaction, reversed), this.keptFromMs, this.lastMs));
  }

  find(transactionId: string): Entry | undefined {
    const entry = this.timeline.size < FEW
      ? list(this.timeline, this.keptFromMs, Infinity).find((entry) => entry.transactionId === transactionId)
      : (this.#indexes ??= new Indexes()).byId(this).get(transactionId);
    return entry && entry.timeMs >= this.keptFromMs ? entry : undefined;
  }

  /** A timeline of only the group of `transaction`, complete at least from `fromMs` to `toMs`. */
  groupOf(transaction: Transaction, grouping: Grouping, fromMs: number, toMs: number): Timeline {
    // Most transactions are alone in their group, and the newest few links show that without a list being made.
    let link = this.timeline;
    while (link.newest && link.newest.timeMs >= fromMs && !grouping.joins(link.newest, transaction)) {
      link = link.before!;
    }
    if (link.newest ? link.newest.timeMs < fromMs : link.size === 0) return EMPTY_TIMELINE;
    return this.#gather(transaction, grouping, fromMs, toMs);
  }

  /**
   * Where a window rule notes a span in which it found no opening, which holds until a reversal. Without that, each
   * reason for input that comes newest first would search all the later history again.
   */
  closedSpan(grouping: Grouping, key: string): Span {
    return (this.timeline.size < FEW ? new Indexes() : this.#indexes ??= new Indexes()).closedSpan(grouping, key);
  }

  /** What a sweep leaves, oldest first. */
  entries(): Entry[] {
    return list(this.timeline, this.keptFromMs, Infinity).concat(this.#newestForgotten()).reverse();
  }

  #gather(transaction: Transaction, grouping: Grouping, fromMs: number, toMs: number): Timeline {
    const near = list(this.timeline, fromMs, toMs, FEW);
    if (near.length === FEW) return (this.#indexes ??= new Indexes()).groupOf(transaction, grouping, this);
    return timelineOf(near.filter((entry) => grouping.joins(entry, transaction)).reverse());
  }

  #keptCount(): number {
    return sum(this.timeline, "size", this.keptFromMs, Infinity);
  }

  #newestForgotten(): Entry[] {
    return list(this.timeline, -Infinity, this.keptFromMs - 1, 1);
  }

  #forgottenMs(): number {
    return this.#newestForgotten()[0]?.timeMs ?? -Infinity;
  }

  #handOn(next: History): History {
    next.#indexes = this.#indexes;
    this.#indexes = undefined;
    return next;
  }
}
