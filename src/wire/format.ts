import type { Account, Decision, Invalid, Operation, Reason } from "../core/types.ts";
import { quote } from "./quote.ts";

// The fixed parts of an answer are few and long, since it is their number that takes the time.
const KEBAB_CASE = {
  active: '"active-card": true, "available-limit": ',
  inactive: '"active-card": false, "available-limit": ',
  allowListed: ', "allow-listed": ',
  denyList: ', "deny-list": ',
};
const CAMEL_CASE = {
  active: '"activeCard": true, "availableLimit": ',
  inactive: '"activeCard": false, "availableLimit": ',
  allowListed: ', "allowListed": ',
  denyList: ', "denyList": ',
};

/** A deny list is in every answer for its account, and may run to a megabyte. */
const denyLists = new WeakMap<readonly string[], string>();

/**
 * The answer to an operation: one line of JSON, with its line end. It shows the account's id if the operation gave one.
 * An invalid operation gets a violation too, so that a caller who reads only those declines.
 *
 * @param line Where the operation was in its file, for an error to name.
 */
export function formatAnswer(decision: Decision | Invalid, operation: Operation | Invalid, line?: number): string {
  if ("error" in decision) {
    return `{"account": {}, "violations": ["invalid-operation"], "error": ${quote(formatError(decision, line))}}\n`;
  }
  return formatDecision(decision, "accountId" in operation && operation.accountId !== undefined);
}

export function formatError({ error }: Invalid, line?: number): string {
  return line === undefined ? error : `line ${line}: ${error}`;
}

export function formatDecision({ account, violations, replayed, shadow, reasons }: Decision, named: boolean): string {
  const state = account ? formatAccount(account, named) : "";
  if (violations.length === 0 && !replayed && !shadow) return `{"account": {${state}}, "violations": []}\n`;
  let answer = `{"account": {${state}}, "violations": ${formatList(violations, quote)}`;
  if (replayed) answer += ', "replayed": true';
  if (shadow) answer += `, "shadow": ${formatList(shadow, quote)}`;
  if (reasons) answer += `, "reasons": ${formatList(reasons, formatReason)}`;
  return answer + "}\n";
}

function formatAccount(account: Account, named: boolean): string {
  const keys = account.camelCase ? CAMEL_CASE : KEBAB_CASE;
  let state = named && account.id !== undefined ? `"id": ${quote(account.id)}, ` : "";
  state += (account.activeCard ? keys.active : keys.inactive) + account.availableLimit;
  if (account.allowListed !== undefined) state += keys.allowListed + account.allowListed;
  if (account.denyList) state += keys.denyList + formatDenyList(account.denyList.names);
  return state;
}

function formatDenyList(names: readonly string[]): string {
  if (!denyLists.has(names)) denyLists.set(names, formatList(names, quote));
  return denyLists.get(names)!;
}

function formatReason({ violation, observed, limit, retryAtMs }: Reason): string {
  let reason = `{"violation": ${quote(violation)}`;
  if (observed !== undefined) reason += `, "observed": ${observed}`;
  if (limit !== undefined) reason += `, "limit": ${limit}`;
  if (retryAtMs !== undefined) reason += `, "retry-at": "${new Date(retryAtMs).toISOString()}"`;
  return reason + "}";
}

function formatList<T>(items: readonly T[], format: (item: T) => string): string {
  return `[${items.length === 1 ? format(items[0]!) : items.map(format).join(", ")}]`;
}
