import type { Entry } from "./history/entry.ts";
import { History } from "./history/history.ts";
import type {
  Account,
  Creation,
  Credit,
  Decision,
  Operation,
  Reason,
  Reversal,
  Rule,
  Transaction,
  Update,
} from "./types.ts";

const DAY_MS = 86_400_000;
const MAX_REMEMBERED = 1_000_000;
const NONE: readonly string[] = Object.freeze([]);

/**
 * Decides one operation: gives the next account, and every violation. Pure: it reads no clock and changes no argument.
 *
 * @param account The account, or `undefined` if it does not exist yet.
 * @param explain Whether to add the reasons for broken rules.
 */
export function authorize(
  account: Account | undefined,
  operation: Operation,
  rules: readonly Rule[],
  explain = false,
): Decision {
  if (operation.kind === "account") {
    return account ? decline(account, "account-already-initialized") : approve(create(operation));
  }
  if (!account) return decline(account, "account-not-initialized");
  switch (operation.kind) {
    case "transaction":
      return recall(account, operation, rules) ?? purchase(account, addressed(operation, account), rules, explain);
    case "credit":
      return recall(account, operation, rules) ?? credit(account, operation, rules);
    case "reversal":
      return reverse(account, operation);
    case "update":
      return approve(update(account, operation));
  }
}

function purchase(account: Account, transaction: Transaction, rules: readonly Rule[], explain: boolean): Decision {
  let violations: readonly string[] = NONE;
  let shadow: readonly string[] | undefined;
  for (const rule of rules) {
    if (!rule.isBroken(account, transaction)) continue;
    if (rule.shadow) shadow = [...shadow ?? NONE, rule.violation];
    else violations = violations.length === 0 ? [rule.violation] : [...violations, rule.violation];
  }
  const isExplained = explain && (violations.length > 0 || shadow);
  const reasons = isExplained ? reasonsFor([...violations, ...shadow ?? NONE], account, transaction, rules) : undefined;
  if (violations.length > 0) return { account, violations, shadow, reasons };

  const decision = remember(account, transaction, rules);
  return shadow && decision.violations.length === 0 ? { ...decision, shadow, reasons } : decision;
}

function reasonsFor(broken: string[], account: Account, transaction: Transaction, rules: readonly Rule[]): Reason[] {
  return broken.map((violation) => {
    const rule = rules.find((rule) => rule.violation === violation);
    return { violation, ...rule?.explain?.(account, transaction) };
  });
}

function credit(account: Account, operation: Credit, rules: readonly Rule[]): Decision {
  return overflows(account, operation) ? decline(account, "limit-overflow") : remember(account, operation, rules);
}

function reverse(account: Account, { transactionId }: Reversal): Decision {
  const entry = account.history.find(transactionId);
  if (entry?.kind === "reversed") return replay(account);
  if (entry?.kind !== "transaction") return decline(account, "transaction-not-found");
  if (overflows(account, entry)) return decline(account, "limit-overflow");
  return approve(settle(account, entry.amount, -1, account.history.reverse(entry)));
}

function create({ accountId: id, activeCard, availableLimit, allowListed, denyList, camelCase }: Creation): Account {
  const history = History.EMPTY;
  return { id, activeCard, availableLimit, allowListed, denyList, camelCase, transactionCount: 0, history };
}

function update(account: Account, settings: Update): Account {
  const { activeCard = account.activeCard, allowListed = account.allowListed, denyList = account.denyList } = settings;
  return { ...account, activeCard, allowListed, denyList };
}

/** The decision that the past makes before any rule is asked: for an id that is known, or a time that is forgotten. */
function recall(account: Account, operation: Transaction | Credit, rules: readonly Rule[]): Decision | undefined {
  const { history } = account;
  const earlier = operation.transactionId === undefined ? undefined : history.find(operation.transactionId);
  if (earlier && !isAlike(earlier, operation)) return decline(account, "transaction-id-reused");
  if (earlier) return earlier.kind === "reversed" ? decline(account, "transaction-reversed") : replay(account);
  if (history.hasForgotten(operation.timeMs - longestWindowMs(rules))) return decline(account, "transaction-too-old");
}

function remember(account: Account, entry: Transaction | Credit, rules: readonly Rule[]): Decision {
  const history = account.history.add(entry, DAY_MS + longestWindowMs(rules), MAX_REMEMBERED);
  if (!history) return decline(account, "history-full");
  const { kind, amount } = entry;
  return approve(kind === "credit" ? settle(account, amount, 0, history) : settle(account, -amount, 1, history));
}

function settle(account: Account, money: number, transactions: number, history: History): Account {
  const availableLimit = account.availableLimit + money;
  return { ...account, availableLimit, transactionCount: account.transactionCount + transactions, history };
}

/** Rules may ask whose transaction it is, also where it did not say. */
function addressed(transaction: Transaction, { id }: Account): Transaction {
  return transaction.accountId === undefined && id !== undefined ? { ...transaction, accountId: id } : transaction;
}

function isAlike(a: Entry, b: Entry): boolean {
  const merchant = (entry: Entry): string | undefined => entry.kind === "credit" ? undefined : entry.merchant;
  return merchant(a) === merchant(b) && a.amount === b.amount && a.timeMs === b.timeMs;
}

function overflows(account: Account, { amount }: Entry): boolean {
  return account.availableLimit + amount > Number.MAX_SAFE_INTEGER;
}

function longestWindowMs(rules: readonly Rule[]): number {
  let longestMs = 0;
  for (const { windowMs = 0 } of rules) if (windowMs > longestMs) longestMs = windowMs;
  return longestMs;
}

const approve = (account: Account): Decision => ({ account, violations: NONE });
const replay = (account: Account): Decision => ({ account, violations: NONE, replayed: true });
const decline = (account: Account | undefined, violation: string): Decision => ({ account, violations: [violation] });
