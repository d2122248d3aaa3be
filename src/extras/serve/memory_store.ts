import { isHeapFull } from "../../heap.ts";
import { Ledger } from "../../ledger.ts";
import { answerTo, answerToLookUp, type InForce, keyOf, type Store, Unavailable } from "./store.ts";

/** Deciding is synchronous here, so no two requests can overlap in one account. */
export function inMemory(inForce: () => InForce): Store {
  const ledger = new Ledger([]);
  return {
    decide(inputs, explain) {
      ledger.rules = inForce().rules;
      const isFull = isHeapFull(inputs);
      return inputs.map((input) => {
        if (isFull && ledger.wouldGrow(input.operation)) {
          throw new Unavailable("the server's memory is full: it keeps its accounts, but can add nothing to them");
        }
        return answerTo(input, ledger.decide(input.operation, explain));
      });
    },
    lookUp: (id) => answerToLookUp(ledger.account(id)),
    *accounts(afterKey) {
      const keys = [...ledger.account() ? [keyOf(undefined)] : [], ...ledger.ids().map(keyOf)];
      for (const key of keys.filter((key) => afterKey === undefined || key > afterKey).sort()) {
        yield ledger.account(key ? JSON.parse(key) : undefined)!;
      }
    },
    checkHealth() {},
  };
}
