import { type Decision, decline, type Result } from "../../core/decision.ts";
import type { Id, Invalid, Operation, Transaction } from "../../core/operation.ts";
import type { Rule } from "../../core/rule.ts";
import { Ledger } from "../../ledger.ts";

export class Sum {
  count = 0;
  amount = 0n;

  add(amount: number): void {
    this.count++;
    this.amount += BigInt(amount);
  }
}

/** The transactions that a rule, or any rule, declined; and the fraud among them. */
export class Hits {
  readonly all = new Sum();
  readonly caught = new Sum();

  /** Those that are not labelled as fraud. */
  get good(): { readonly count: number; readonly amount: bigint } {
    return { count: this.all.count - this.caught.count, amount: this.all.amount - this.caught.amount };
  }

  add(amount: number, isFraud: boolean): void {
    this.all.add(amount);
    if (isFraud) this.caught.add(amount);
  }
}

/** What one set of rules did with the transactions. */
export class Side {
  readonly ledger: Ledger;
  readonly approved = new Sum();
  readonly declined = new Hits();
  /** By violation, in the order of the rules. A shadow rule's are those that it would have declined. */
  readonly hits: Map<string, Hits>;
  /** The purchases that only this side declined. Their settlements would never have come. */
  readonly #prevented = new Set<string>();

  constructor(readonly rules: readonly Rule[]) {
    this.ledger = new Ledger(rules);
    this.hits = new Map(rules.map(({ violation }) => [violation, new Hits()]));
  }

  decide(operation: Operation | Invalid): Result {
    const isPrevented = "kind" in operation && operation.kind === "settlement" &&
      this.#prevented.has(keyOf(operation.accountId, operation.transactionId));
    return isPrevented
      ? decline(this.ledger.account(operation.accountId), "transaction-not-found")
      : this.ledger.decide(operation);
  }

  /** Notes what came of a purchase, here and on the side that this one is compared with. */
  compare({ transactionId }: Transaction, own: Decision, other: Decision): void {
    if (transactionId === undefined) return;
    const [isApproved, isApprovedThere] = [own.violations.length === 0, other.violations.length === 0];
    if (isApproved && this.#prevented.size > 0) this.#prevented.delete(keyOf(own.account?.id, transactionId));
    if (!isApproved && isApprovedThere) this.#prevented.add(keyOf(other.account?.id, transactionId));
  }

  count({ violations, shadow, replayed }: Decision, amount: number, isFraud: boolean): void {
    if (violations.length > 0) this.declined.add(amount, isFraud);
    else this.approved.add(replayed ? 0 : amount);
    for (const violation of shadow ? [...violations, ...shadow] : violations) {
      if (!this.hits.has(violation)) this.hits.set(violation, new Hits());
      this.hits.get(violation)!.add(amount, isFraud);
    }
  }
}

const keyOf = (accountId: Id | undefined, transactionId: string): string =>
  JSON.stringify([String(accountId ?? ""), transactionId]);
