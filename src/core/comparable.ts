import type { FieldName, Transaction } from "./types.ts";

/** A field in the form in which all its spellings are equal. */
export function comparable<Name extends FieldName>(transaction: Transaction, name: Name): Transaction[Name];
export function comparable(transaction: Transaction, name: FieldName): unknown {
  // Every transaction is compared by these two, and a property that is spelled out is several times quicker to read.
  if (name === "amount") return transaction.amount;
  if (name === "merchant") return transaction.loose?.merchant ?? transaction.merchant;
  return transaction.loose?.[name] ?? transaction[name];
}
