// What an account remembers, and for how long. The rest of the program imports only this file of the folder.
//
// There is no clock: the only times are those in operations, and some of them are wrong. So entries expire after each
// batch of sixteen approvals, by their age at the earliest time in that batch. That way, a few timestamps in the far
// future cannot erase the history.
import type { Approval } from "../operation.ts";
import {
  type Entries,
  entriesFrom,
  type Entry,
  type Lookback,
  withEntry,
  withIndexes,
  withoutOldest,
} from "./entries.ts";
import { get } from "./hash_map.ts";
import { difference, list } from "./tree.ts";

export { type Entry, type Grouping, type Tally, tallyOf } from "./entries.ts";

/** The figures that decide when entries expire. Together with the entries, they are all that has to be stored. */
export interface Retention {
  /** How many entries were ever added, which is also the serial number of the next. */
  readonly added: number;
  /** The serial number with which the current batch began. */
  readonly batchStart: number;
  /** Whether any approval has had a transaction id. Entries are then kept for longer. */
  readonly hasIds: boolean;
  /** The latest time that a whole batch has reached, and that can therefore be trusted. */
  readonly watermarkMs: number;
  /** The time of the newest entry that has expired. All that remain are later. */
  readonly expiredMs: number;
}

export interface History extends Retention {
  readonly entries: Entries;
  /** The earliest time in the current batch. */
  readonly batchEarliestMs: number;
}

/** How late an operation may come, and still be sure of a decision. */
const DAY_MS = 86_400_000;
/** How long a retry or a reversal may take. Card networks let a hold stand for up to a month. */
const WITH_IDS_MS = 35 * DAY_MS;
const BATCH_SIZE = 16;
const MAX_ENTRIES = 1_000_000;

export const EMPTY_HISTORY: History = restoreHistory(
  { added: 0, batchStart: 0, hasIds: false, watermarkMs: -Infinity, expiredMs: -Infinity },
  [],
  [],
);

/** Rebuilds a history that was stored. The entries must be in order of time, and then of serial number. */
export function restoreHistory(
  retention: Retention,
  sorted: readonly Entry[],
  lookbacks: readonly Lookback[],
): History {
  const { added, batchStart, hasIds, watermarkMs, expiredMs } = retention;
  const entries = withIndexes(entriesFrom(sorted), sorted.at(-1)?.at ?? 0, lookbacks);
  const batchEarliestMs = sorted.find(({ serial }) => serial >= batchStart)?.at ?? Infinity;
  return { entries, added, batchStart, batchEarliestMs, hasIds, watermarkMs, expiredMs };
}

export function sizeOf({ entries }: History): number {
  return entries.byTime?.size ?? 0;
}

/** Lists the entries from one time to another, both included, oldest first. */
export function entriesBetween({ entries }: History, fromMs: number, toMs: number): Entry[] {
  return list(entries.byTime, fromMs, toMs);
}

export function entryWithId({ entries }: History, transactionId: string): Entry | undefined {
  return get(entries.byId, transactionId);
}

/** Gives the entries of one history that another lacks, or has with a different total. */
export function changesIn(history: History, other: History): Generator<Entry, void> {
  return difference(history.entries.byTime, other.entries.byTime);
}

/** Whether a decision at this time would need entries that have expired. */
export function isTooOld({ expiredMs, watermarkMs }: History, timeMs: number, lookbacks: readonly Lookback[]): boolean {
  if (timeMs <= expiredMs) return true;
  // After a change to a longer window, current operations are judged on what is left rather than refused.
  if (timeMs >= watermarkMs - DAY_MS) return false;
  return timeMs - longestWindowMs(lookbacks) <= expiredMs;
}

/** Adds an approval. Gives nothing if the history is full. */
export function withApproval(
  old: History,
  approval: Approval,
  total: number,
  lookbacks: readonly Lookback[],
): History | undefined {
  const { timeMs, transactionId } = approval;
  if (sizeOf(old) >= MAX_ENTRIES) old = makeRoom(old, 1, timeMs, lookbacks);
  if (sizeOf(old) >= MAX_ENTRIES) return undefined;
  const entries = withEntry(old.entries, { at: timeMs, serial: old.added, total, approval }, lookbacks);
  const history = {
    ...old,
    entries: withIndexes(entries, timeMs, lookbacks),
    added: old.added + 1,
    batchEarliestMs: Math.min(old.batchEarliestMs, timeMs),
    hasIds: old.hasIds || transactionId !== undefined,
  };
  return history.added - history.batchStart < BATCH_SIZE ? history : endBatch(history, lookbacks);
}

/** Changes the total of an entry, as a settlement or a reversal does. */
export function withTotal(history: History, entry: Entry, total: number, lookbacks: readonly Lookback[]): History {
  return { ...history, entries: withEntry(history.entries, { ...entry, total }, lookbacks) };
}

/** Expires about `count` of the oldest entries early, but none that an operation a day before `nowMs` would need. */
export function makeRoom(history: History, count: number, nowMs: number, lookbacks: readonly Lookback[]): History {
  return expire(history, nowMs - DAY_MS, lookbacks, count);
}

function endBatch(history: History, lookbacks: readonly Lookback[]): History {
  const { added, batchEarliestMs, hasIds, watermarkMs } = history;
  const kept = expire(history, batchEarliestMs - (hasIds ? WITH_IDS_MS : DAY_MS), lookbacks);
  return { ...kept, batchStart: added, batchEarliestMs: Infinity, watermarkMs: Math.max(watermarkMs, batchEarliestMs) };
}

/** Expires up to `max` of the entries that no window can reach from `oldestMs` or later. */
function expire(history: History, oldestMs: number, lookbacks: readonly Lookback[], max = Infinity): History {
  const last = list(history.entries.byTime, -Infinity, oldestMs - longestWindowMs(lookbacks) - 1, max).at(-1);
  if (!last) return history;
  return { ...history, entries: withoutOldest(history.entries, last.at, lookbacks), expiredMs: last.at };
}

function longestWindowMs(lookbacks: readonly Lookback[]): number {
  return lookbacks.reduce((longestMs, { windowMs = 0 }) => Math.max(longestMs, windowMs), 0);
}
