// A cap limits the count or the total of the approvals in a window. This file has all that sliding windows and calendar
// periods have in common: which transactions a cap judges and counts, and how it explains a decline.
import type { Account } from "./account.ts";
import { comparable } from "./comparable.ts";
import { type Grouping, type Tally, tallyOf } from "./history/history.ts";
import type { FieldName, Transaction } from "./operation.ts";
import { createRetrySearch } from "./retry_search.ts";
import type { Allowance, Reason, Rule } from "./rule.ts";

type Getter = (transaction: Transaction) => unknown;

/** A cap on the approved transactions in any window of time. */
export interface WindowLimit {
  readonly violation: string;
  /** What is capped: how many they are, or their amounts added up. */
  readonly measure: "count" | "total";
  readonly max: number;
  /** Gives an account's own limit, if it has one, which overrides `max`. It must be pure. */
  readonly ownMax?: (account: Account) => number | undefined;
  /** The window's length. Both ends count. */
  readonly windowMs: number;
  /** Count only transactions that equal the new one in these fields. A pure function may stand in for a field. */
  readonly same?: readonly (FieldName | Getter)[];
  /** Judge and count only transactions that pass this. It must be pure. */
  readonly appliesTo?: (transaction: Transaction) => boolean;
  readonly skipAllowListed?: boolean;
  readonly shadow?: boolean;
}

/** Where a cap's windows lie in time. `room` is the most that a window may hold besides the new transaction. */
export interface Windows {
  /** Whether any window that holds this time has more than `room` in it. */
  isExceeded(tally: Tally, room: number, timeMs: number): boolean;
  /** The count or total of the fullest window that holds this time. */
  fullest(tally: Tally, timeMs: number): number;
  /** If the limit is exceeded at this time, the next time worth trying. */
  nextTry(tally: Tally, room: number, timeMs: number): number | undefined;
  /** When the next calendar period starts. Sliding windows have no such time. */
  resetsAt?(timeMs: number): number;
}

export function capRule(limit: WindowLimit, windows: Windows): Rule {
  const { violation, measure, windowMs, same = [], appliesTo, ownMax, skipAllowListed, shadow } = limit;
  const grouping = groupingOf(limit);
  const findRetryTime = createRetrySearch();
  const shareOf = ({ amount }: Transaction): number => measure === "total" ? amount : 1;
  const maxFor = (account: Account): number =>
    skipAllowListed && account.allowListed ? Infinity : ownMax?.(account) ?? limit.max;

  function isBroken(account: Account, transaction: Transaction): boolean {
    const max = maxFor(account);
    if (max === Infinity || (appliesTo && !appliesTo(transaction))) return false;
    const tally = tallyOf(account.history, measure, grouping, transaction);
    return windows.isExceeded(tally, max - shareOf(transaction), transaction.timeMs);
  }

  function explain(account: Account, transaction: Transaction): Omit<Reason, "violation"> {
    const tally = tallyOf(account.history, measure, grouping, transaction);
    const max = maxFor(account);
    const share = shareOf(transaction);
    const used = windows.fullest(tally, transaction.timeMs);
    const observed = Number.isSafeInteger(used + share) ? used + share : BigInt(used) + BigInt(share);
    const room = max - share;
    if (room < 0) return { observed, limit: max };

    const nextTry = (timeMs: number): number | undefined => windows.nextTry(tally, room, timeMs);
    const memoKey = JSON.stringify([account.id, grouping?.keyOf(transaction), room]);
    return { observed, limit: max, retryAtMs: findRetryTime(memoKey, account.history, transaction.timeMs, nextTry) };
  }

  function allowance(account: Account, timeMs: number): Allowance | undefined {
    const max = maxFor(account);
    if (max === Infinity || same.length > 0) return undefined;
    // Without `same`, all the transactions that count are in one group, so any transaction can stand for it.
    const tally = tallyOf(account.history, measure, grouping, { kind: "transaction", merchant: "", amount: 0, timeMs });
    const left = Math.max(0, max - windows.fullest(tally, timeMs));
    return { violation, limit: max, left, resetsAtMs: windows.resetsAt?.(timeMs) };
  }

  return { violation, windowMs, shadow, grouping, isBroken, explain, allowance };
}

/** Gives nothing for a cap that counts all transactions together. */
export function groupingOf({ same = [], appliesTo }: Pick<WindowLimit, "same" | "appliesTo">): Grouping | undefined {
  if (same.length === 0 && !appliesTo) return undefined;
  const getters = same.map((field): Getter => typeof field === "string" ? (of) => comparable(of, field) : field);
  const isCounted = appliesTo ?? (() => true);
  return {
    id: {},
    isCounted,
    keyOf: (transaction) => JSON.stringify(getters.map((get) => get(transaction))),
    matches: (earlier, transaction) => getters.every((get) => get(earlier) === get(transaction)) && isCounted(earlier),
  };
}
