import type { FieldName, Transaction } from "./operation.ts";

/** Gives a field in the form in which all its spellings are equal. */
export function comparable<Name extends FieldName>(transaction: Transaction, name: Name): Transaction[Name];
export function comparable(transaction: Transaction, name: FieldName): unknown {
  // These two are compared for every transaction, and V8 reads a property much faster by its name than by a variable.
  if (name === "amount") return transaction.amount;
  if (name === "merchant") return transaction.loose?.merchant ?? transaction.merchant;
  return transaction.loose?.[name] ?? transaction[name];
}
