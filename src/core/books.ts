// Moving money, and doing so only once for each id. No rule is asked here.
import { approve, decline, replay } from "./decision.ts";
import { isTooOld, remember } from "./forgetting.ts";
import { entryWithId, reweighed } from "./history.ts";
import type { Account, Approval, Decision, Reversal, Rule } from "./types.ts";

/** The decision that the past makes, if any: for an id that is known, or a time that is forgotten. */
export function recall(account: Account, approval: Approval, rules: readonly Rule[]): Decision | undefined {
  const { transactionId, timeMs } = approval;
  const earlier = transactionId === undefined ? undefined : entryWithId(account.history, transactionId);
  if (!earlier) return isTooOld(account.history, timeMs, rules) ? decline(account, "transaction-too-old") : undefined;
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

export function reverse(account: Account, { transactionId }: Reversal, rules: readonly Rule[]): Decision {
  const entry = entryWithId(account.history, transactionId);
  if (entry?.approval.kind !== "transaction") return decline(account, "transaction-not-found");
  if (entry.weight === 0) return replay(account);
  const availableLimit = account.availableLimit + entry.weight;
  if (!Number.isSafeInteger(availableLimit)) return decline(account, "limit-overflow");
  const history = reweighed(account.history, entry, 0, rules);
  return approve({ ...account, availableLimit, transactionCount: account.transactionCount - 1, history });
}

function isAlike(a: Approval, b: Approval): boolean {
  if (a.kind !== b.kind || a.amount !== b.amount || a.timeMs !== b.timeMs) return false;
  return a.kind !== "transaction" || b.kind !== "transaction" || a.merchant === b.merchant;
}
