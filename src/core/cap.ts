// What all caps on approvals have in common: which transactions they judge and count, and the figures of a reason.
import { comparable } from "./comparable.ts";
import type { Grouping } from "./indexes.ts";
import { openingSearch } from "./retry_at.ts";
import { type Tally, tallyOf } from "./tally.ts";
import { weigh } from "./tree.ts";
import type { Account, FieldName, Rule, Transaction } from "./types.ts";

type Trait = (transaction: Transaction) => unknown;

/** A cap on the approved transactions in any window of time. */
export interface WindowLimit {
  readonly violation: string;
  /** What is capped: how many they are, or their amounts added up. */
  readonly measure: "count" | "total";
  readonly max: number;
  /** The window's length. Both ends count. */
  readonly windowMs: number;
  /** Count only transactions that equal the new one in these fields, or in what these pure functions give. */
  readonly same?: readonly (FieldName | Trait)[];
  /** Judge and count only transactions that pass this. It must be pure. */
  readonly appliesTo?: (transaction: Transaction) => boolean;
  readonly skipAllowListed?: boolean;
  readonly shadow?: boolean;
}

/** Where a cap's windows lie in time. `room` is what a window may hold besides the new transaction. */
export interface Windows {
  /** Whether any window that holds this time has more than `room` in it. */
  isOver(tally: Tally, room: number, timeMs: number): boolean;
  /** What the fullest window that holds this time has in it. */
  fullest(tally: Tally, timeMs: number): number;
  /** If this time is over, a later one before which all are. */
  overUntil(tally: Tally, room: number, timeMs: number): number | undefined;
}

export function capRule(limit: WindowLimit, windows: Windows): Rule {
  const { violation, measure, max, windowMs, appliesTo, skipAllowListed, shadow } = limit;
  const grouping = groupingOf(limit);
  const findOpening = openingSearch();

  function isBroken(account: Account, transaction: Transaction): boolean {
    if (skipAllowListed && account.allowListed) return false;
    if (appliesTo && !appliesTo(transaction)) return false;
    const tally = tallyOf(account.history, measure, grouping, transaction);
    return windows.isOver(tally, max - weigh(transaction.amount, measure), transaction.timeMs);
  }

  const explain: Rule["explain"] = (account, transaction) => {
    const tally = tallyOf(account.history, measure, grouping, transaction);
    const weight = weigh(transaction.amount, measure);
    const held = windows.fullest(tally, transaction.timeMs);
    const observed = Number.isSafeInteger(held + weight) ? held + weight : BigInt(held) + BigInt(weight);
    const room = max - weight;
    if (room < 0) return { observed, limit: max };

    const skip = (timeMs: number): number | undefined => windows.overUntil(tally, room, timeMs);
    const question = JSON.stringify([account.id, grouping?.keyOf(transaction), room]);
    return { observed, limit: max, retryAtMs: findOpening(question, account.history, transaction.timeMs, skip) };
  };

  return { violation, windowMs, shadow, grouping, isBroken, explain };
}

/** None, if the cap counts all transactions. */
function groupingOf({ same = [], appliesTo, windowMs }: WindowLimit): Grouping | undefined {
  if (same.length === 0 && !appliesTo) return undefined;
  // Amounts differ most often, and are the quickest to compare.
  const traits = [...same.filter((field) => field === "amount"), ...same.filter((field) => field !== "amount")]
    .map((field): Trait => typeof field === "string" ? (of) => comparable(of, field) : field);
  const counts = appliesTo ?? (() => true);
  return {
    id: {},
    windowMs,
    keyOf: (approval) =>
      approval.kind === "transaction" && counts(approval)
        ? JSON.stringify(traits.map((trait) => trait(approval)))
        : undefined,
    joins(approval, transaction) {
      if (approval.kind !== "transaction") return false;
      for (const trait of traits) if (trait(approval) !== trait(transaction)) return false;
      return counts(approval);
    },
  };
}
