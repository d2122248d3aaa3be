import type { Account, Decision, Invalid, Operation, Reason } from "../core/types.ts";
import { quote } from "./quote.ts";

// The parts of an answer are few and long, since it is their number that takes the time.
const START = '{"account": {';
const KEBAB_CASE = spelling("active-card", "available-limit", "allow-listed", "deny-list");
const CAMEL_CASE = spelling("activeCard", "availableLimit", "allowListed", "denyList");

/** The end of an answer that has one violation and nothing after it. */
const endings = new Map<string, string>();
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

export function formatDecision(decision: Decision, named: boolean): string {
  const { account, violations, replayed, shadow, reasons } = decision;
  const start = account ? formatAccount(account, named) : START;
  if (violations.length > 1 || replayed || shadow || reasons) return start + formatEnding(decision);
  const key = violations[0] ?? "";
  let ending = endings.get(key);
  if (!ending) endings.set(key, ending = formatEnding(decision));
  return start + ending;
}

function formatAccount(account: Account, named: boolean): string {
  const keys = account.camelCase ? CAMEL_CASE : KEBAB_CASE;
  const card = account.activeCard ? keys.active : keys.inactive;
  let text = named && account.id !== undefined ? `${START}"id": ${quote(account.id)}, ${card.text}` : card.withStart;
  text += account.availableLimit;
  if (account.allowListed !== undefined) text += keys.allowListed + account.allowListed;
  if (account.denyList) text += keys.denyList + formatDenyList(account.denyList.names);
  return text;
}

function formatEnding({ violations, replayed, shadow, reasons }: Decision): string {
  return [
    `}, "violations": ${formatList(violations, quote)}`,
    replayed ? ', "replayed": true' : "",
    shadow ? `, "shadow": ${formatList(shadow, quote)}` : "",
    reasons ? `, "reasons": ${formatList(reasons, formatReason)}` : "",
    "}\n",
  ].join("");
}

interface Spelling {
  readonly active: { readonly text: string; readonly withStart: string };
  readonly inactive: Spelling["active"];
  readonly allowListed: string;
  readonly denyList: string;
}

function spelling(activeCard: string, availableLimit: string, allowListed: string, denyList: string): Spelling {
  const card = (isActive: boolean): Spelling["active"] => {
    const text = `"${activeCard}": ${isActive}, "${availableLimit}": `;
    return { text, withStart: [START, text].join("") };
  };
  return {
    active: card(true),
    inactive: card(false),
    allowListed: `, "${allowListed}": `,
    denyList: `, "${denyList}": `,
  };
}

export function formatDenyList(names: readonly string[]): string {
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
  return `[${items.map(format).join(", ")}]`;
}
