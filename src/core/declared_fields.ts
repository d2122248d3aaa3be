import type { Invalid, Operation } from "./operation.ts";
import type { Rule } from "./rule.ts";

/** Drops the custom fields that no rule declares, so that an account never remembers a card number that came along. */
export function withDeclaredFields(operation: Operation, rules: readonly Rule[]): Operation | Invalid {
  if (!("further" in operation) || !operation.further) return operation;
  const fields = Object.entries(operation.further);
  const declared = fields.filter(([key]) => rules.some((rule) => rule.fields?.includes(key)));
  for (const [, value] of declared) if (typeof value !== "string") return value;
  if (declared.length === fields.length) return operation;
  return { ...operation, further: declared.length > 0 ? Object.fromEntries(declared) : undefined };
}
