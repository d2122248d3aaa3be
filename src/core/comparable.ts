import type { FieldName, Transaction } from "./types.ts";

/** A field in the form in which all its spellings are equal. */
export function comparable<Name extends FieldName>(transaction: Transaction, name: Name): Transaction[Name] {
  return (transaction.loose?.[name] ?? transaction[name]) as Transaction[Name];
}
