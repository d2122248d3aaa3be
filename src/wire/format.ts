import type { Account, Decision, Id, Reason } from "../core/types.ts";
import { quote } from "./quote.ts";

const KEBAB_CASE = ['"active-card": ', ', "available-limit": ', ', "allow-listed": ', ', "deny-list": '] as const;
const CAMEL_CASE = ['"activeCard": ', ', "availableLimit": ', ', "allowListed": ', ', "denyList": '] as const;

/** The answer to an operation, as one line without its line end. It shows the account's id if the operation gave one. */
export function formatAnswer(decision: Decision, operation: { readonly accountId?: Id }): string {
  const { account, violations, replayed, shadow, reasons } = decision;
  const state = account ? formatAccount(account, operation.accountId !== undefined) : "";
  let answer = `{"account": {${state}}, "violations": ${formatList(violations, quote)}`;
  if (replayed) answer += ', "replayed": true';
  if (shadow) answer += `, "shadow": ${formatList(shadow, quote)}`;
  if (reasons) answer += `, "reasons": ${formatList(reasons, formatReason)}`;
  return answer + "}";
}

/** The answer to input that is no operation. It has a violation, so that a caller who reads only those declines. */
export function formatInvalid(message: string): string {
  return `{"account": {}, "violations": ["invalid-operation"], "error": ${quote(message)}}`;
}

function formatAccount(account: Account, named: boolean): string {
  const keys = account.camelCase ? CAMEL_CASE : KEBAB_CASE;
  let state = named && account.id !== undefined ? `"id": ${quote(account.id)}, ` : "";
  state += keys[0] + account.activeCard + keys[1] + account.availableLimit;
  if (account.allowListed !== undefined) state += keys[2] + account.allowListed;
  if (account.denyList) state += keys[3] + formatList(account.denyList.names, quote);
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
  return `[${items.map(format).join(", ")}]`;
}
