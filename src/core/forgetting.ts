// How long an account remembers. Time is only what operations say, and some say it wrong, so approvals are taken in
// rounds, and each round forgets by the earliest time in it.
import { type History, sizeOf, withApproval, withFiled } from "./history.ts";
import { indexedAround, reindexed } from "./indexes.ts";
import { entriesOf, roundOf } from "./round.ts";
import { cut, list, remove } from "./tree.ts";
import type { Approval, Rule } from "./types.ts";

/** How late an operation may come, and be sure of a decision. */
const DAY_MS = 86_400_000;
/** How long a retry or a reversal may take. Card networks let a hold stand for up to a month. */
const WITH_IDS_MS = 35 * DAY_MS;
const ROUND = 16;
const MAX_ENTRIES = 1_000_000;

/** Whether deciding at this time would need what is forgotten. */
export function isTooOld(
  { past: { forgottenMs, reachedMs } }: History,
  timeMs: number,
  rules: readonly Rule[],
): boolean {
  if (timeMs <= forgottenMs) return true;
  // Only a window that has grown can reach the forgotten from here. It counts what is left, and locks nobody out.
  if (timeMs >= reachedMs - DAY_MS) return false;
  return neededFromMs(timeMs, rules) <= forgottenMs;
}

/** The history with one more approval, or nothing if it is full. */
export function remember(
  old: History,
  approval: Approval,
  weight: number,
  rules: readonly Rule[],
): History | undefined {
  const roomy = isFull(old) ? makeRoom(old, 1, approval.timeMs, rules) : old;
  if (isFull(roomy)) return undefined;
  const history = withApproval(roomy, approval, weight);
  return history.round!.size < ROUND ? history : endRound(history, rules);
}

/** Forgets some `count` of the oldest entries, but none that an operation a day before `nowMs` would need. */
export function makeRoom(history: History, count: number, nowMs: number, rules: readonly Rule[]): History {
  const to = neededFromMs(nowMs - DAY_MS, rules) - 1;
  const last = list(history.past.byTime, -Infinity, to, count).at(-1);
  return last ? forgetUpTo(history, last.at, rules) : history;
}

function endRound(history: History, rules: readonly Rule[]): History {
  const { past, ids } = history;
  const round = entriesOf(history.round);
  const earliestMs = round[0]!.at;
  const reachedMs = Math.max(past.reachedMs, earliestMs);
  const filed = { ...history, round: undefined, past: { ...withFiled(past, round, rules), reachedMs } };
  const kept = forgetUpTo(filed, neededFromMs(earliestMs - (ids ? WITH_IDS_MS : DAY_MS), rules) - 1, rules);
  return { ...kept, past: indexedAround(kept.past, round, rules) };
}

function forgetUpTo(history: History, to: number, rules: readonly Rule[]): History {
  const { last, later } = cut(history.past.byTime, to);
  if (!last) return history;
  const forgottenMs = last.at;
  let { indexes } = history.past;
  if (indexes.length > 0) indexes = reindexed(indexes, remove, list(history.past.byTime, -Infinity, to), rules);
  const past = { ...history.past, byTime: later, indexes, forgottenMs };
  return { ...history, round: roundOf(entriesOf(history.round).filter((entry) => entry.at > forgottenMs)), past };
}

function isFull(history: History): boolean {
  return sizeOf(history) >= MAX_ENTRIES;
}

/** How far back the longest window reaches from a time. */
function neededFromMs(timeMs: number, rules: readonly Rule[]): number {
  return timeMs - rules.reduce((longestMs, rule) => Math.max(longestMs, rule.windowMs ?? 0), 0);
}
