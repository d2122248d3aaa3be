// A policy's JSON Schema. zod gives the shapes of the values, and this adds which keys go together, as check.ts does.
import * as z from "zod";
import { LIMITS, RESERVED } from "./check_policy.ts";
import { CHANGEABLE } from "./compile.ts";
import { POLICY } from "./schema.ts";
import { keysFor } from "./subjects.ts";

const each = (keys: readonly string[]): object[] => keys.map((key) => ({ required: [key] }));
const any = (...keys: string[]): object => ({ anyOf: each(keys) });
const named = (names: Iterable<string>): object => ({
  required: ["violation"],
  properties: { violation: { enum: [...names] } },
});
const eachRule = (items: object): object => ({ properties: { rules: { items } } });

export function jsonSchema(): object {
  const newRule = {
    oneOf: each(LIMITS),
    if: any("max-count", "max-total"),
    then: any("within", "per"),
    else: { not: any("within", "per", "same") },
  };
  const rule = {
    allOf: [
      { not: named(RESERVED) },
      { not: { required: ["within", "per"] } },
      { if: any("deny"), then: any("when", "unless") },
      { if: named(CHANGEABLE.keys()), else: newRule },
      ...CHANGEABLE.values().map((spec) => ({
        if: named([spec.violation]),
        then: { not: any(...LIMITS.filter((key) => !(key in spec))) },
      })),
    ],
  };
  const conditions = { propertyNames: { enum: keysFor("when") } };
  const withNoFields = {
    properties: { when: conditions, unless: conditions, same: { items: { enum: keysFor("same") } } },
  };
  return { ...z.toJSONSchema(POLICY), allOf: [eachRule(rule), { if: any("fields"), else: eachRule(withNoFields) }] };
}
