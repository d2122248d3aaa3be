import type { Rule } from "../../core/rule.ts";
import { checkPolicy } from "./check_policy.ts";
import { CHANGEABLE, compile, FIXED, withBuiltIns } from "./compile.ts";
import { type Policy, RULE } from "./schema.ts";
import { cutShort, stringifyYaml } from "./yaml.ts";

/**
 * The rules in force under a policy in YAML or JSON: the built-in ones as it changes them, and then its own.
 *
 * @throws An `Error` with a line for each fault in the policy.
 *
 * @example
 * ```ts
 * import { assertEquals, assertThrows } from "@std/assert";
 * import { parsePolicy } from "@authorize/authorize";
 *
 * assertEquals(parsePolicy("rules: [{ violation: large, max-amount: 500 }]").at(-1)?.violation, "large");
 * assertThrows(() => parsePolicy("rules: [{ violation: large, max-amont: 500 }]"), Error, "did you mean max-amount?");
 * ```
 */
export function parsePolicy(text: string): Rule[] {
  return compile(checkPolicy(text));
}

/** The rules in force under a policy, written out as one that gives the same decisions. */
export function printPolicy({ "time-zone": zone, fields, rules }: Policy): string {
  // A built-in rule that is off has to say so, or it would come back.
  const specs = withBuiltIns(rules).filter((spec) => spec.enabled !== false || CHANGEABLE.has(spec.violation));
  const policy = {
    ...zone && { "time-zone": zone },
    ...fields && { fields },
    rules: specs.map((spec) => RULE.parse(spec)),
  };
  return `# Always in force: ${FIXED.join(", ")}\n${stringifyYaml(policy)}`;
}

/** What is likely a mistake in a policy that loads. */
export function warningsAbout(text: string, { rules }: Policy): string[] {
  const items = rules.flatMap(({ when = {}, unless = {} }) =>
    [...Object.values(when), ...Object.values(unless)].flat()
  );
  return cutShort(text, items.flatMap((item = {}) => typeof item === "string" ? item : Object.values(item)));
}
