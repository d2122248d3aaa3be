// Moving money, and doing so only once for each id. No rule is asked here.
import { comparable } from "./comparable.ts";
import { approve, decline, replay } from "./decision.ts";
import { isTooOld, remember } from "./forgetting.ts";
import { type Entry, entryWithId, reweighed } from "./history.ts";
import type { Account, Approval, Decision, Reversal, Rule, Settlement } from "./types.ts";

/** The decision that the past makes, if any: for an id that is known, or a time that is forgotten. */
export function recall(account: Account, approval: Approval, rules: readonly Rule[]): Decision | undefined {
  const { transactionId, timeMs } = approval;
  const earlier = transactionId === undefined ? undefined : entryWithId(account.history, transactionId);
  if (!earlier) return isTooOld(account.history, timeMs, rules) ? decline(account, "transaction-too-old") : undefined;
  if (approval.kind === "transaction" && isVoid(earlier)) return decline(account, "transaction-reversed");
  if (!isAlike(earlier.approval, approval)) return decline(account, "transaction-id-reused");
  if (approval.kind === "transaction" && earlier.weight === 0) return decline(account, "transaction-reversed");
  return replay(account);
}

/** Moves the limit, and remembers why. */
export function book(account: Account, approval: Approval, rules: readonly Rule[]): Decision {
  const { kind, amount } = approval;
  const availableLimit = account.availableLimit + (kind === "credit" ? amount : -amount);
  if (!Number.isSafeInteger(availableLimit)) return decline(account, "limit-overflow");
  const total = kind === "transaction" ? amount : 0;
  const history = remember(account.history, approval, total, rules);
  if (!history) return decline(account, "history-full");
  const transactionCount = account.transactionCount + Math.sign(total);
  return approve({ ...account, availableLimit, transactionCount, history });
}

/** Sets the total of a transaction, or records one that was decided elsewhere. */
export function settle(account: Account, settlement: Settlement, rules: readonly Rule[]): Decision {
  const { transactionId, amount, merchant, timeMs } = settlement;
  const entry = entryWithId(account.history, transactionId);
  if (entry) return setTotal(account, entry, amount, rules);
  if (merchant === undefined || timeMs === undefined) return decline(account, "transaction-not-found");
  if (isTooOld(account.history, timeMs, rules)) return decline(account, "transaction-too-old");
  return book(account, { ...settlement, kind: "transaction", merchant, timeMs }, rules);
}

/** A settlement to 0, unless its amount shows that less was meant. */
export function reverse(account: Account, { transactionId, amount }: Reversal, rules: readonly Rule[]): Decision {
  const entry = entryWithId(account.history, transactionId);
  if (!entry) return decline(account, "transaction-not-found");
  const isWhole = amount === undefined || amount === entry.weight || amount === entry.approval.amount;
  if (entry.weight > 0 && !isWhole) return decline(account, "amount-differs");
  return setTotal(account, entry, 0, rules);
}

function setTotal(account: Account, entry: Entry, total: number, rules: readonly Rule[]): Decision {
  if (entry.approval.kind !== "transaction") return decline(account, "transaction-not-found");
  if (total === entry.weight) return replay(account);
  const availableLimit = account.availableLimit + (entry.weight - total);
  if (!Number.isSafeInteger(availableLimit)) return decline(account, "limit-overflow");
  const transactionCount = account.transactionCount + Math.sign(total) - Math.sign(entry.weight);
  return approve({
    ...account,
    availableLimit,
    transactionCount,
    history: reweighed(account.history, entry, total, rules),
  });
}

/** Only a settlement that came before its transaction records one of 0. */
function isVoid({ approval }: Entry): boolean {
  return approval.amount === 0;
}

function isAlike(a: Approval, b: Approval): boolean {
  if (a.kind !== b.kind || a.amount !== b.amount || a.timeMs !== b.timeMs) return false;
  return a.kind !== "transaction" || b.kind !== "transaction" ||
    comparable(a, "merchant") === comparable(b, "merchant");
}
