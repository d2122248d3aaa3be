import { decline } from "../core/decision.ts";
import type { Decision, Invalid, Rule } from "../core/types.ts";
import { Ledger } from "../store/ledger.ts";
import type { Input } from "../wire/parse.ts";

const MAX_PLACES = 10;

/** What one set of rules did with the transactions. */
export class Side {
  readonly ledger: Ledger;
  readonly approved = { count: 0, amount: 0n };
  readonly declined = { count: 0, amount: 0n };
  /** By violation, in the order of the rules. */
  readonly hits: Map<string, number>;

  constructor(readonly rules: readonly Rule[]) {
    this.ledger = new Ledger(rules);
    this.hits = new Map(rules.map(({ violation }) => [violation, 0]));
  }

  /** Counts a decision, and says whether it was an approval. */
  count(decision: Decision | Invalid, amount: number): boolean {
    const { violations, shadow, replayed } = "error" in decision ? decline(undefined, "invalid-operation") : decision;
    const sum = violations.length === 0 ? this.approved : this.declined;
    sum.count++;
    if (!replayed) sum.amount += BigInt(amount);
    for (const violation of shadow ? [...violations, ...shadow] : violations) {
      this.hits.set(violation, (this.hits.get(violation) ?? 0) + 1);
    }
    return sum === this.approved;
  }
}

/** The transactions on which the two sides differ in one way, and where the first of them are. */
export interface Changes {
  count: number;
  readonly places: { readonly path: string; readonly line: number }[];
}

/** Runs operations through two sets of rules, each with its own accounts, so that every decline changes later windows. */
export class Backtest {
  readonly baseline: Side;
  readonly policy: Side;
  readonly newlyDeclined: Changes = { count: 0, places: [] };
  readonly newlyApproved: Changes = { count: 0, places: [] };
  transactions = 0;
  invalid = 0;

  constructor(baseline: readonly Rule[], policy: readonly Rule[]) {
    this.baseline = new Side(baseline);
    this.policy = new Side(policy);
  }

  /** Takes the next operation. If it is invalid on both sides, the reason comes back. */
  take({ operation, line }: Input, path: string): Invalid | undefined {
    const before = this.baseline.ledger.decide(operation);
    const after = this.policy.ledger.decide(operation);
    if ("error" in before && "error" in after) {
      this.invalid++;
      return before;
    }
    if ("error" in operation || operation.kind !== "transaction") return;

    this.transactions++;
    const wasApproved = this.baseline.count(before, operation.amount);
    if (wasApproved === this.policy.count(after, operation.amount)) return;
    const changes = wasApproved ? this.newlyDeclined : this.newlyApproved;
    if (++changes.count <= MAX_PLACES) changes.places.push({ path, line });
  }
}
