import type { Ledger } from "./ledger.ts";
import { answerTo, answerToLookUp, type Store } from "./store.ts";

/** Deciding is synchronous here, so no two requests can overlap in one account. */
export function inMemory(ledger: Ledger): Store {
  return {
    decide: (inputs, explain) => inputs.map((input) => answerTo(input, ledger.decide(input.operation, explain))),
    lookUp: (id) => answerToLookUp(ledger.account(id)),
    checkHealth() {},
  };
}
