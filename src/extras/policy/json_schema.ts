// A policy's JSON Schema. zod gives the types of the values, and this file adds which keys go together.
// It must be kept in step with check_policy.ts.
import * as z from "zod";
import { RESERVED } from "./check_policy.ts";
import { CHANGEABLE } from "./compile.ts";
import { CAPS, KIND_NAMES, KINDS, LISTS, ONLY_WITH } from "./kinds.ts";
import { LISTED_FIELDS, POLICY } from "./schema.ts";
import { keysFor } from "./subjects.ts";

const each = (keys: readonly string[]): object[] => keys.map((key) => ({ required: [key] }));
const any = (...keys: string[]): object => ({ anyOf: each(keys) });
const named = (names: Iterable<string>): object => ({
  required: ["violation"],
  properties: { violation: { enum: [...names] } },
});
const having = (key: string, value: unknown): object => ({ required: [key], properties: { [key]: { const: value } } });
const eachRule = (items: object): object => ({ properties: { rules: { items } } });

export function jsonSchema(): object {
  const newRule = {
    oneOf: each(KIND_NAMES),
    allOf: [
      ...KIND_NAMES.flatMap((kind) => KINDS[kind].needs.map((keys) => ({ if: any(kind), then: any(...keys) }))),
      ...ONLY_WITH.entries().map(([key, kinds]) => ({ if: any(key), then: any(...kinds) })),
    ],
  };
  const rule = {
    allOf: [
      { not: named(RESERVED) },
      { not: { required: ["within", "per"] } },
      {
        if: { anyOf: CAPS.map((key) => having(key, "unlimited")) },
        then: { anyOf: [having("per-account", true), having("per-card", true)] },
      },
      ...[["string", "week"], ["integer", "month"]].map(([type, period]) => ({
        if: { required: ["starts-on"], properties: { "starts-on": { type } } },
        then: having("per", period),
      })),
      { if: named(CHANGEABLE.keys()), else: newRule },
      ...CHANGEABLE.values().map((spec) => ({
        if: named([spec.violation]),
        then: { not: any("of", ...KIND_NAMES.filter((key) => !(key in spec))) },
      })),
    ],
  };
  const conditions = { propertyNames: { enum: keysFor("when") } };
  const withNoFields = {
    properties: {
      when: conditions,
      unless: conditions,
      same: { items: { enum: keysFor("same") } },
      of: { enum: keysFor("same") },
      ...Object.fromEntries(LISTS.map((kind) => [kind, { enum: LISTED_FIELDS }])),
    },
  };
  const hasFields = { anyOf: [any("fields"), { properties: { rules: { contains: having("per-card", true) } } }] };
  return { ...z.toJSONSchema(POLICY), allOf: [eachRule(rule), { if: hasFields, else: eachRule(withNoFields) }] };
}
