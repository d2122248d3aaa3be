import { authorize } from "./core/authorize.ts";
import type { Account, Decision, Id, Invalid, Operation, Rule } from "./core/types.ts";

const MAX_ACCOUNTS = 2_000_000;
/** The key of the account with no id. No id is empty. */
const UNNAMED = "";

/** The accounts of one process: the only thing that changes. It finds the account that an operation means. */
export class Ledger {
  readonly #accounts = new Map<string, Account>();
  readonly #rules: readonly Rule[];

  /** Starts with no accounts. */
  constructor(rules: readonly Rule[]) {
    this.#rules = rules;
  }

  /** The account with this id; without an id, the unnamed one. */
  account(id: Id = UNNAMED): Account | undefined {
    return this.#accounts.get(String(id));
  }

  /** Decides an operation and keeps the result. It is invalid if its account is unclear, or one too many. */
  decide(operation: Operation | Invalid, explain = false): Decision | Invalid {
    if ("error" in operation) return operation;
    const key = operation.accountId === undefined ? this.#keyFor(operation) : String(operation.accountId);
    if (typeof key !== "string") return key;

    const account = this.#accounts.get(key);
    if (!account && operation.kind === "account" && this.#accounts.size >= MAX_ACCOUNTS) {
      return { error: "account cannot be created: one process holds at most 2,000,000 accounts" };
    }
    const decision = authorize(account, operation, this.#rules, explain);
    if (decision.account && decision.account !== account) this.#accounts.set(key, decision.account);
    return decision;
  }

  /** The key of the account for an operation that names none. */
  #keyFor(operation: Operation): string | Invalid {
    const hasUnnamed = this.#accounts.has(UNNAMED);
    const namedCount = this.#accounts.size - (hasUnnamed ? 1 : 0);
    if (namedCount === 0 || operation.kind === "account") return UNNAMED;
    if (operation.kind === "transaction" && operation.hasBareId) {
      return { error: "id is unclear: write account-id for the account, or transaction-id for the transaction" };
    }
    if (hasUnnamed) return UNNAMED;
    if (operation.kind === "transaction" && namedCount === 1) return this.#accounts.keys().next().value!;
    return { error: "account-id is missing: the accounts have ids, so say which one this is for" };
  }
}
