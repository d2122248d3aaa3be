import type { Credit, Transaction } from "../types.ts";

/** An approval, as it is remembered. */
export type Entry = Transaction | Credit | (Omit<Transaction, "kind"> & { readonly kind: "reversed" });

/** What entries can add up to. Only `size` takes in credits and reversed transactions. */
export type Measure = "size" | "count" | "total";

export function weigh(entry: Entry, measure: Measure): number {
  return measure === "size" ? 1 : entry.kind !== "transaction" ? 0 : measure === "count" ? 1 : entry.amount;
}

/** Time order. Ids order the entries of one instant, so that a reversal finds its own without a scan. */
export function precedes(a: Entry, b: Entry): boolean {
  return a.timeMs < b.timeMs || (a.timeMs === b.timeMs && (a.transactionId ?? "") < (b.transactionId ?? ""));
}
