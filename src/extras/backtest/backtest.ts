import { type Decision, decline } from "../../core/decision.ts";
import type { Invalid, Transaction } from "../../core/operation.ts";
import type { Rule } from "../../core/rule.ts";
import type { Input } from "../../input/splitter.ts";
import { labelOf } from "./fraud_label.ts";
import { Side, Sum } from "./side.ts";

const MAX_PLACES = 10;

/** The transactions on which the two sides differ in one way, and where the first of them are. */
export interface Changes {
  count: number;
  readonly places: { readonly path: string; readonly line: number }[];
}

/** One rule with other limits. */
export interface Sweep<T> {
  readonly violation: string;
  readonly steps: readonly { readonly value: number; readonly side: T }[];
}

/** What the two sides made of a transaction. */
export interface Outcome {
  readonly transaction: Transaction;
  readonly isFraud: boolean | undefined;
  readonly before: Decision;
  readonly after: Decision;
  readonly isChange: boolean;
}

/** Runs operations through sets of rules, each with its own accounts, so that every decline changes later windows. */
export class Backtest {
  readonly baseline: Side;
  readonly policy: Side;
  readonly sweep: Sweep<Side> | undefined;
  readonly newlyDeclined: Changes = { count: 0, places: [] };
  readonly newlyApproved: Changes = { count: 0, places: [] };
  transactions = 0;
  invalid = 0;
  /** The transactions that are labelled as fraud, if any has a label at all. */
  fraud: Sum | undefined;

  constructor(baseline: readonly Rule[], policy: readonly Rule[], sweep?: Sweep<readonly Rule[]>) {
    this.baseline = new Side(baseline);
    this.policy = new Side(policy);
    this.sweep = sweep && { ...sweep, steps: sweep.steps.map(({ value, side }) => ({ value, side: new Side(side) })) };
  }

  /** Takes the next operation. Gives the outcome of a transaction, or why it is invalid if it is on both sides. */
  take({ operation, line }: Omit<Input, "text">, path: string): Outcome | Invalid | undefined {
    const first = this.baseline.ledger.decide(operation);
    const second = this.policy.ledger.decide(operation);
    const swept = this.sweep?.steps.map(({ side }) => side.ledger.decide(operation));
    if ("error" in first && "error" in second) {
      this.invalid++;
      return first;
    }
    if ("error" in operation || operation.kind !== "transaction") return;

    const { amount, further } = operation;
    const isFraud = typeof further?.fraud === "string" ? labelOf(further.fraud) : undefined;
    if (isFraud !== undefined) this.fraud ??= new Sum();
    if (isFraud) this.fraud!.add(amount);
    const before = decisionOf(first), after = decisionOf(second);
    this.transactions++;
    this.baseline.count(before, amount, !!isFraud);
    this.policy.count(after, amount, !!isFraud);
    this.sweep?.steps.forEach(({ side }, n) => side.count(decisionOf(swept![n]!), amount, !!isFraud));

    const wasApproved = before.violations.length === 0;
    const isChange = wasApproved !== (after.violations.length === 0);
    const changes = wasApproved ? this.newlyDeclined : this.newlyApproved;
    if (isChange && ++changes.count <= MAX_PLACES) changes.places.push({ path, line });
    return { transaction: operation, isFraud, before, after, isChange };
  }
}

/** A field that only one side declares can be invalid on that side alone. */
function decisionOf(result: Decision | Invalid): Decision {
  return "error" in result ? decline(undefined, "invalid-operation") : result;
}
