import { parsePolicy } from "../../src/extras/policy/parse_policy.ts";
import { isModelled } from "./operations.ts";

/** The rules that the model knows under a policy, which is given as text or as an object. */
export const rulesOf = (policy) =>
  parsePolicy(typeof policy === "string" ? policy : JSON.stringify(policy)).filter(isModelled);
