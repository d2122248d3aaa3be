import { type Account, createAccount, updateAccount } from "./account.ts";
import { admit } from "./admit.ts";
import { book, checkDuplicateOrTooOld, reverse, settle } from "./bookkeeping.ts";
import { approve, type Decision, decline } from "./decision.ts";
import { isTooOld } from "./history/history.ts";
import type { Id, Inquiry, Operation, Purchase, Transaction } from "./operation.ts";
import type { Rule } from "./rule.ts";

const MAX_CONTROLS = 1000;

/**
 * Decides one operation, and gives the next account and every violation. It is pure: it reads no clock and changes no
 * argument.
 *
 * @param account The account, or `undefined` if it does not exist yet.
 * @param explain Whether to add the reasons for broken rules.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { authorize, builtInRules, type Operation, parseOperation } from "@authorize/authorize";
 *
 * const creation = parseOperation('{"account": {"active-card": true, "available-limit": 10}}') as Operation;
 * const purchase = parseOperation('{"transaction": {"merchant": "Bar", "amount": 20, "time": 1709978400}}') as Operation;
 *
 * const { account } = authorize(undefined, creation, builtInRules);
 * assertEquals(authorize(account, purchase, builtInRules).violations, ["insufficient-limit"]);
 * ```
 */
export function authorize(
  account: Account | undefined,
  given: Operation,
  rules: readonly Rule[],
  explain = false,
): Decision {
  const operation = admit(given, rules);
  // A bad custom field or control makes the operation invalid, and the decision then carries its `error`.
  if ("error" in operation) return { ...decline(account, "invalid-operation"), ...operation };
  if (operation.kind === "account") {
    return account ? decline(account, "account-already-initialized") : configure(undefined, createAccount(operation));
  }
  if (!account) return decline(account, "account-not-initialized");
  switch (operation.kind) {
    case "transaction":
      return checkDuplicateOrTooOld(account, operation, rules) ??
        judge(account, withAccountId(operation, account), rules, explain);
    case "credit":
    case "debit":
      return checkDuplicateOrTooOld(account, operation, rules) ?? book(account, operation, rules);
    case "settlement":
      return settle(account, withAccountId(operation, account), rules);
    case "reversal":
      return reverse(account, operation);
    case "update":
      return configure(account, updateAccount(account, operation));
    case "inquiry":
      return inquire(account, operation, rules);
  }
}

/** Asks every rule, and books the transaction unless one of them declines it. */
function judge(account: Account, transaction: Transaction, rules: readonly Rule[], explain: boolean): Decision {
  // With its total, it can stand among the earlier purchases in `windowsHolding`.
  const purchase: Purchase = { ...transaction, total: transaction.amount };
  const broken = rules.filter((rule) => rule.isBroken(account, purchase));
  if (broken.length === 0) return book(account, transaction, rules);

  const declining = broken.filter((rule) => !rule.shadow);
  const shadows = broken.filter((rule) => rule.shadow);
  const shadow = shadows.length > 0 ? shadows.map((rule) => rule.violation) : undefined;
  const reasons = explain
    ? [...declining, ...shadows].map((rule) => ({ violation: rule.violation, ...rule.explain?.(account, purchase) }))
    : undefined;
  if (declining.length > 0) return { account, violations: declining.map((rule) => rule.violation), shadow, reasons };

  const decision = book(account, transaction, rules);
  return decision.violations.length === 0 ? { ...decision, shadow, reasons } : decision;
}

function configure(old: Account | undefined, account: Account): Decision {
  const count = account.controls?.size ?? 0;
  if (count <= Math.max(MAX_CONTROLS, old?.controls?.size ?? 0)) return approve(account);
  return { ...decline(old, "invalid-operation"), error: `an account may have at most 1,000 controls, got ${count}` };
}

function inquire(account: Account, { timeMs, further }: Inquiry, rules: readonly Rule[]): Decision {
  if (isTooOld(account.history, timeMs, rules)) return decline(account, "transaction-too-old");
  const allowances = rules.flatMap((rule) => !rule.shadow && rule.allowance?.(account, timeMs, further) || []);
  return { ...approve(account), allowances };
}

/** Rules may ask whose transaction it is, even if it named no account. */
function withAccountId<T extends { readonly accountId?: Id }>(purchase: T, { id }: Account): T {
  return purchase.accountId === undefined && id !== undefined ? { ...purchase, accountId: id } : purchase;
}
