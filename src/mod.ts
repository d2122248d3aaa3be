/**
 * The authorizer as a library: parse an operation, decide it, format the answer. See docs/library.md.
 * Every name here is a promise; nothing else under `src/` is.
 *
 * @module
 */
export { authorize } from "./core/authorize.ts";
export type { WindowLimit } from "./core/cap.ts";
export { approvedBetween } from "./core/history.ts";
export { builtInRules } from "./core/rules.ts";
export type { Account, Decision, Invalid, Operation, Reason, Rule, Transaction } from "./core/types.ts";
export { windowRule } from "./core/window.ts";
export { Ledger } from "./store/ledger.ts";
export { parsePolicy } from "./policy/policy.ts";
export { formatAnswer } from "./wire/format.ts";
export { parseOperation } from "./wire/further.ts";
