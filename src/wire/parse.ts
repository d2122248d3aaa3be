import type { Creation, Id, Invalid, Operation, Settings, Transaction, Update } from "../core/types.ts";
import { agreed, type Field, fieldsOf, foldKey, named, optional, Refusal, refuseUnknown, required } from "./fields.ts";
import { describeSyntaxError, parseJson } from "./json.ts";
import { excerpt } from "./quote.ts";
import { AMOUNT, BOOLEAN, COUNTRY, DENY_LIST, foldMerchant, ID, LIMIT, MCC, MERCHANT, TIME } from "./values.ts";

/** Reads an operation from the value of its key, and the `account-id` fields beside that key. */
type Reader = (body: unknown, beside: readonly Field[]) => Operation;

const READERS: Readonly<Record<string, Reader>> = {
  "account": readCreation,
  "transaction": readTransaction,
  "update": readUpdate,
  "allow-list"(body, beside) {
    const { fields, accountId } = strictly("allow-list", body, beside, "active");
    return { kind: "update", accountId, allowListed: required(fields, "active", BOOLEAN) };
  },
  "deny-list": (body, beside) => readUpdate({ "deny-list": body }, beside),
  "credit"(body, beside) {
    const { fields, accountId } = strictly("credit", body, beside, "transaction-id", "amount", "time");
    const transactionId = String(required(fields, "transaction-id", ID));
    const amount = required(fields, "amount", AMOUNT);
    return { kind: "credit", accountId, transactionId, amount, timeMs: required(fields, "time", TIME) };
  },
  "reversal"(body, beside) {
    const { fields, accountId } = strictly("reversal", body, beside, "transaction-id");
    return { kind: "reversal", accountId, transactionId: String(required(fields, "transaction-id", ID)) };
  },
};
const READERS_BY_FOLDED_KEY = new Map(Object.entries(READERS).map(([key, reader]) => [foldKey(key), reader]));

export function isOperationKey(key: string): boolean {
  return READERS_BY_FOLDED_KEY.has(foldKey(key));
}

/** Reads the JSON text of one operation, in any of its spellings. It never throws: bad input gives `{ error }`. */
export function parseOperation(text: string): Operation | Invalid {
  try {
    const fields = fieldsOf("an operation", parseJson(text));
    const [first, second] = fields.filter(({ folded }) => READERS_BY_FOLDED_KEY.has(folded));
    if (first && second) return { error: `expected one operation, got ${excerpt([first.key, second.key])}` };
    if (first) return READERS_BY_FOLDED_KEY.get(first.folded)!(first.json, named(fields, "account-id"));
    const keys = excerpt(fields.map(({ key }) => key));
    return { error: `expected an operation (${Object.keys(READERS).join(", ")}), got the keys ${keys}` };
  } catch (fault) {
    if (fault instanceof Refusal) return { error: fault.error };
    if (fault instanceof SyntaxError) return { error: describeSyntaxError(fault, text) };
    if (fault instanceof RangeError) return { error: "an operation must not be nested so deeply" };
    throw fault;
  }
}

function readCreation(body: unknown, beside: readonly Field[]): Creation {
  const fields = fieldsOf("account", body);
  const given = fields.filter(({ json }) => json !== null);
  return {
    kind: "account",
    accountId: agreed([...named(fields, "id"), ...named(fields, "account-id"), ...beside], "id", ID),
    activeCard: required(fields, "active-card", BOOLEAN),
    availableLimit: required(fields, "available-limit", LIMIT),
    allowListed: optional(given, "allow-listed", BOOLEAN),
    denyList: readDenyList(given),
    camelCase: fields.some(({ key }) => key === "activeCard" || key === "ActiveCard"),
  };
}

function readTransaction(body: unknown, beside: readonly Field[]): Transaction {
  const fields = fieldsOf("transaction", body);
  const given = fields.filter(({ json }) => json !== null && (typeof json !== "string" || json.trim() !== ""));
  return {
    kind: "transaction",
    accountId: readAccountId(fields, beside),
    transactionId: optional(fields, "transaction-id", ID)?.toString(),
    merchant: required(fields, "merchant", MERCHANT),
    amount: required(fields, "amount", AMOUNT),
    timeMs: required(fields, "time", TIME),
    mcc: optional(given, "mcc", MCC),
    country: optional(given, "country", COUNTRY),
    hasBareId: named(fields, "id").length > 0,
  };
}

function readUpdate(body: unknown, beside: readonly Field[]): Update {
  const { fields, accountId } = strictly("update", body, beside, "active-card", "allow-listed", "deny-list");
  const activeCard = optional(fields, "active-card", BOOLEAN);
  const allowListed = optional(fields, "allow-listed", BOOLEAN);
  const denyList = readDenyList(fields);
  if ((activeCard ?? allowListed ?? denyList) === undefined) {
    throw new Refusal("update must set active-card, allow-listed or deny-list, got none of them");
  }
  return { kind: "update", accountId, activeCard, allowListed, denyList };
}

function readDenyList(fields: readonly Field[]): Settings["denyList"] {
  const names = optional(fields, "deny-list", DENY_LIST);
  return names && denyListOf(names);
}

export function denyListOf(names: readonly string[]): Settings["denyList"] {
  return { names, merchants: new Set(names.map(foldMerchant)) };
}

function readAccountId(fields: readonly Field[], beside: readonly Field[]): Id | undefined {
  return agreed([...named(fields, "account-id"), ...beside], "account-id", ID);
}

/** The fields of an operation that takes no unknown key, since a typo in it could leave a card open. */
function strictly(
  operation: string,
  body: unknown,
  beside: readonly Field[],
  ...names: string[]
): { fields: Field[]; accountId: Id | undefined } {
  const fields = fieldsOf(operation, body);
  refuseUnknown(fields, operation, ...names);
  return { fields, accountId: readAccountId(fields, beside) };
}
