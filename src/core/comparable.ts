import type { FieldName, Transaction } from "./operation.ts";

/**
 * Gives a field in the form in which all its spellings are equal. A merchant is then in lower case, with single spaces,
 * straight apostrophes and `ss` for `ß`.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { comparable, parseOperation, type Transaction } from "@authorize/authorize";
 *
 * const purchase = parseOperation('{"transaction": {"merchant": "BOB’S", "amount": 20, "time": "2024-03-09T10:00Z"}}');
 * assertEquals(comparable(purchase as Transaction, "merchant"), "bob's");
 * ```
 */
export function comparable<Name extends FieldName>(transaction: Transaction, name: Name): Transaction[Name];
export function comparable(transaction: Transaction, name: FieldName): unknown {
  // These two are compared for every transaction, and V8 reads a property much faster by its name than by a variable.
  if (name === "amount") return transaction.amount;
  if (name === "merchant") return transaction.loose?.merchant ?? transaction.merchant;
  return transaction.loose?.[name] ?? transaction[name];
}
