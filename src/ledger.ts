import type { Account } from "./core/account.ts";
import { authorize } from "./core/authorize.ts";
import type { Result } from "./core/decision.ts";
import type { Id, Invalid, Operation } from "./core/operation.ts";
import type { Rule } from "./core/rule.ts";

const MAX_ACCOUNTS = 2_000_000;

/**
 * The accounts of one process. It finds the account that an operation is for, and keeps what was decided.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { builtInRules, Ledger, parseOperation } from "@authorize/authorize";
 *
 * const ledger = new Ledger(builtInRules);
 * ledger.decide(parseOperation('{"account": {"id": "a1", "active-card": true, "available-limit": 100}}'));
 * ledger.decide(parseOperation('{"update": {"account-id": "a1", "active-card": false}}'));
 * assertEquals(ledger.account("a1")?.activeCard, false);
 * ```
 */
export class Ledger {
  readonly #named = new Map<string, Account>();
  #unnamed: Account | undefined;
  /** The rules that judge the next operation. Replacing them changes no account. */
  rules: readonly Rule[];

  /** Starts with no accounts. */
  constructor(rules: readonly Rule[]) {
    this.rules = rules;
  }

  /** Gives the account with this id or, without an id, the unnamed one. */
  account(id?: Id): Account | undefined {
    return id === undefined ? this.#unnamed : this.#named.get(String(id));
  }

  /** The ids of the named accounts, as texts, in the order of their creation. */
  ids(): string[] {
    return [...this.#named.keys()];
  }

  /** Decides an operation and keeps the result. It is invalid if its account is unclear, or would be one too many. */
  decide(operation: Operation | Invalid, explain = false): Result {
    if ("error" in operation) return operation;
    const id = operation.accountId ?? defaultAccountId(operation, this.#named, !!this.#unnamed);
    if (typeof id === "object") return id;

    const account = this.account(id);
    if (!account && operation.kind === "account" && this.#named.size + (this.#unnamed ? 1 : 0) >= MAX_ACCOUNTS) {
      return { error: "account cannot be created: one process holds at most 2,000,000 accounts" };
    }
    const decision = authorize(account, operation, this.rules, explain);
    if (id === undefined) this.#unnamed = decision.account;
    else if (decision.account && decision.account !== account) this.#named.set(String(id), decision.account);
    return decision;
  }

  /** Whether deciding an operation now would take more memory. It changes nothing. */
  wouldGrow(operation: Operation | Invalid): boolean {
    if ("error" in operation) return false;
    const id = operation.accountId ?? defaultAccountId(operation, this.#named, !!this.#unnamed);
    if (typeof id === "object") return false;
    const old = this.account(id);
    const { account } = authorize(old, operation, this.rules);
    const listsLength = (of?: Account): number => [of?.denyList?.names, ...of?.controls ?? []].join().length;
    return account?.history.added !== old?.history.added || listsLength(account) > listsLength(old);
  }
}

/** Chooses the account for an operation that names none: `undefined` stands for the unnamed account. */
export function defaultAccountId(
  operation: Operation,
  named: ReadonlySetLike<string>,
  hasUnnamed: boolean,
): Id | undefined | Invalid {
  if (named.size === 0 || operation.kind === "account") return undefined;
  // The parser marks a purchase with a key `id`, which could name the account or the transaction.
  if ("hasBareId" in operation && operation.hasBareId) {
    return { error: "id is unclear: write account-id for the account, or transaction-id for the transaction" };
  }
  if (hasUnnamed) return undefined;
  if (operation.kind === "transaction" && named.size === 1) return named.keys().next().value;
  return { error: "account-id is missing: the accounts have ids, so say which one this is for" };
}
