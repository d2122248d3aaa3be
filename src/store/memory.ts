import { isHeapFull } from "./heap.ts";
import type { Ledger } from "./ledger.ts";
import { answerTo, answerToLookUp, type Store, Unavailable } from "./store.ts";

/** Deciding is synchronous here, so no two requests can overlap in one account. */
export function inMemory(ledger: Ledger): Store {
  return {
    decide(inputs, explain) {
      if (isHeapFull(inputs) && inputs.some(({ operation }) => ledger.wouldGrow(operation))) {
        throw new Unavailable("the server's memory is full: it keeps its accounts, but can add nothing to them");
      }
      return inputs.map((input) => answerTo(input, ledger.decide(input.operation, explain)));
    },
    lookUp: (id) => answerToLookUp(ledger.account(id)),
    checkHealth() {},
  };
}
