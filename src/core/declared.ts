import type { Invalid, Operation, Rule } from "./types.ts";

/** The operation with only those further fields that a rule declares, so that no card number is ever remembered. */
export function declared(operation: Operation, rules: readonly Rule[]): Operation | Invalid {
  if (!("further" in operation) || !operation.further) return operation;
  const isDeclared = (key: string): boolean => rules.some((rule) => rule.fields?.includes(key));
  const { further } = operation;
  const keys = Object.keys(further);
  const kept = keys.filter(isDeclared);
  for (const key of kept) if (typeof further[key] === "object") return further[key];
  if (kept.length === keys.length) return operation;
  return {
    ...operation,
    further: kept.length > 0 ? Object.fromEntries(kept.map((key) => [key, further[key]!])) : undefined,
  };
}
