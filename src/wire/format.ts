import type { Account, Decision, Id, Reason } from "../core/types.ts";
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

/** The answer to an operation, as one line with its line end. It shows the account's id if the operation gave one. */
export function formatAnswer(decision: Decision, operation: { readonly accountId?: Id }): string {
  const { account, violations, replayed, shadow, reasons } = decision;
  const state = account ? formatAccount(account, operation.accountId !== undefined) : "";
  if (violations.length === 0 && !replayed && !shadow) return `{"account": {${state}}, "violations": []}\n`;
  let answer = `{"account": {${state}}, "violations": ${formatList(violations, quote)}`;
  if (replayed) answer += ', "replayed": true';
  if (shadow) answer += `, "shadow": ${formatList(shadow, quote)}`;
  if (reasons) answer += `, "reasons": ${formatList(reasons, formatReason)}`;
  return answer + "}\n";
}

/** The answer to input that is no operation. It has a violation, so that a caller who reads only those declines. */
export function formatInvalid(message: string): string {
  return `{"account": {}, "violations": ["invalid-operation"], "error": ${quote(message)}}\n`;
}

function formatAccount(account: Account, named: boolean): string {
  const keys = account.camelCase ? CAMEL_CASE : KEBAB_CASE;
  let state = named && account.id !== undefined ? `"id": ${quote(account.id)}, ` : "";
  state += (account.activeCard ? keys.active : keys.inactive) + account.availableLimit;
  if (account.allowListed !== undefined) state += keys.allowListed + account.allowListed;
  if (account.denyList) state += keys.denyList + formatList(account.denyList.names, quote);
  return state;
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
