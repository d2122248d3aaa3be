import { book, recall, reverse, settle } from "./books.ts";
import { approve, decline, NONE } from "./decision.ts";
import { declared } from "./declared.ts";
import { EMPTY_HISTORY } from "./history.ts";
import type { Account, Creation, Decision, Id, Operation, Reason, Rule, Transaction, Update } from "./types.ts";

/**
 * Decides one operation: gives the next account, and every violation. Pure: it reads no clock and changes no argument.
 *
 * @param account The account, or `undefined` if it does not exist yet.
 * @param explain Whether to add the reasons for broken rules.
 */
export function authorize(
  account: Account | undefined,
  given: Operation,
  rules: readonly Rule[],
  explain = false,
): Decision {
  const operation = declared(given, rules);
  if ("error" in operation) return { ...decline(account, "invalid-operation"), ...operation };
  if (operation.kind === "account") {
    return account ? decline(account, "account-already-initialized") : approve(create(operation));
  }
  if (!account) return decline(account, "account-not-initialized");
  switch (operation.kind) {
    case "transaction":
      return recall(account, operation, rules) ?? judge(account, addressed(operation, account), rules, explain);
    case "credit":
    case "debit":
      return recall(account, operation, rules) ?? book(account, operation, rules);
    case "settlement":
      return settle(account, addressed(operation, account), rules);
    case "reversal":
      return reverse(account, operation, rules);
    case "update":
      return approve(update(account, operation));
  }
}

function judge(account: Account, transaction: Transaction, rules: readonly Rule[], explain: boolean): Decision {
  let violations: readonly string[] = NONE;
  let shadow: readonly string[] | undefined;
  for (const rule of rules) {
    if (!rule.isBroken(account, transaction)) continue;
    if (rule.shadow) shadow = [...shadow ?? [], rule.violation];
    else violations = violations === NONE ? [rule.violation] : [...violations, rule.violation];
  }
  if (violations.length === 0 && !shadow) return book(account, transaction, rules);

  const reasons = explain ? reasonsFor([...violations, ...shadow ?? []], account, transaction, rules) : undefined;
  if (violations.length > 0) return { account, violations, shadow, reasons };
  const decision = book(account, transaction, rules);
  return decision.violations.length === 0 ? { ...decision, shadow, reasons } : decision;
}

function reasonsFor(broken: string[], account: Account, transaction: Transaction, rules: readonly Rule[]): Reason[] {
  return broken.map((violation) => {
    const rule = rules.find((rule) => rule.violation === violation);
    return { violation, ...rule?.explain?.(account, transaction) };
  });
}

function create({ accountId: id, activeCard, availableLimit, allowListed, denyList, camelCase }: Creation): Account {
  const history = EMPTY_HISTORY;
  return { id, activeCard, availableLimit, allowListed, denyList, camelCase, transactionCount: 0, history };
}

function update(account: Account, settings: Update): Account {
  const { activeCard = account.activeCard, allowListed = account.allowListed, denyList = account.denyList } = settings;
  return { ...account, activeCard, allowListed, denyList };
}

/** Rules may ask whose transaction it is, also where it did not say. */
function addressed<T extends { readonly accountId?: Id }>(purchase: T, { id }: Account): T {
  return purchase.accountId === undefined && id !== undefined ? { ...purchase, accountId: id } : purchase;
}
