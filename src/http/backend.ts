import type { Decision, Invalid } from "../core/types.ts";
import type { Ledger } from "../ledger.ts";
import type { Input } from "../read.ts";
import { formatAnswer, formatDecision } from "../wire/format.ts";

/** An answer's line, and what the status and the metrics need to know of it. */
export interface Answer {
  readonly text: string;
  readonly outcome: "approved" | "declined" | "replayed" | "invalid";
  readonly violations: readonly string[];
  readonly shadow?: readonly string[];
}

/** Wherever the accounts are. */
export interface Backend {
  /** One answer for each input. The operations of one account are decided in their order. */
  decide(inputs: readonly Input[], explain: boolean): Answer[] | Promise<Answer[]>;
  lookUp(id: string): Answer | Promise<Answer>;
  isReady(): boolean | Promise<boolean>;
}

/** Deciding is synchronous here, so no two requests can overlap in one account. */
export function inMemory(ledger: Ledger): Backend {
  return {
    decide: (inputs, explain) => inputs.map((input) => answerTo(input, ledger.decide(input.operation, explain))),
    lookUp: (id) => answerToLookUp(ledger.account(id)),
    isReady: () => true,
  };
}

export function answerTo(
  { operation, line }: Pick<Input, "operation"> & Partial<Input>,
  decision: Decision | Invalid,
): Answer {
  const text = formatAnswer(decision, operation, line);
  if ("error" in decision) return { text, outcome: "invalid", violations: ["invalid-operation"] };
  const { violations, replayed, shadow } = decision;
  return { text, outcome: violations.length > 0 ? "declined" : replayed ? "replayed" : "approved", violations, shadow };
}

export function answerToLookUp(account: Decision["account"]): Answer {
  const violations = account ? [] : ["account-not-initialized"];
  return {
    text: formatDecision({ account, violations }, true),
    outcome: account ? "approved" : "declined",
    violations,
  };
}
