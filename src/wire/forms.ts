// The operations as they are written: the key of each, and its fields.
import type { Creation, Credit, Invalid, Operation, Reversal, Settings, Transaction, Update } from "../core/types.ts";
import { type Field, FIELDS, type Table } from "./fields.ts";
import { BOOLEAN, DENY_LIST, LIMIT } from "./values.ts";

export interface Form {
  readonly key: string;
  readonly kind: Operation["kind"];
  /** By the names that the core has for them. */
  readonly fields: Readonly<Record<string, Field>>;
  /** An unknown key inside it is ignored. Otherwise it is invalid, since a typo could leave a card open. */
  readonly isOpen?: boolean;
  /** Its unknown keys may be fields that a policy declares. */
  readonly hasFurther?: boolean;
  /** Keys inside it that are known, and not read. */
  readonly ignores?: readonly string[];
  /** Its key is also a common word in records of payments, so beside another operation it is ignored. */
  readonly yields?: boolean;
  /** The key's value is no object of fields, but the one field of the same name. */
  readonly isBare?: boolean;
  /** What follows from the keys inside it alone, as they were written. */
  readonly fromKeys?: (keys: readonly string[]) => Partial<Creation> | Partial<Transaction>;
  /** Why an operation is invalid though each of its fields is good, if it is. */
  readonly refuse?: (read: never) => Invalid | undefined;
}

type FieldsOf<T> = Table<Omit<T, "kind" | "camelCase">>;

const { accountId, merchant, amount, timeMs } = FIELDS;
const transactionId = { ...FIELDS.transactionId, absent: "never" } as const;

const movement: FieldsOf<Credit> = { accountId, transactionId, amount, timeMs };

const purchase = {
  isOpen: true,
  hasFurther: true,
  fromKeys: (keys: readonly string[]) => ({ hasBareId: keys.some((key) => foldKey(key) === "id") }),
};

export const SETTINGS: Table<Settings> = {
  activeCard: { key: "active-card", value: BOOLEAN, absent: "if null" },
  allowListed: { key: "allow-listed", value: BOOLEAN, absent: "if null" },
  denyList: { key: "deny-list", value: DENY_LIST, absent: "if null" },
};

export const FORMS: readonly Form[] = [
  {
    key: "account",
    kind: "account",
    fields: {
      accountId: { ...accountId, alias: "id" },
      activeCard: { ...SETTINGS.activeCard, absent: "never" },
      availableLimit: { key: "available-limit", value: LIMIT, absent: "never" },
      allowListed: SETTINGS.allowListed,
      denyList: SETTINGS.denyList,
    } satisfies FieldsOf<Creation>,
    isOpen: true,
    fromKeys: (keys) => ({ camelCase: keys.includes("activeCard") || keys.includes("ActiveCard") }),
  },
  { key: "transaction", kind: "transaction", fields: FIELDS, ...purchase },
  {
    key: "update",
    kind: "update",
    fields: { accountId, ...SETTINGS } satisfies FieldsOf<Update>,
    refuse: (update: Update) =>
      (update.activeCard ?? update.allowListed ?? update.denyList) === undefined
        ? { error: "update must set active-card, allow-listed or deny-list, got none of them" }
        : undefined,
  },
  {
    key: "allow-list",
    kind: "update",
    fields: { accountId, allowListed: { key: "active", value: BOOLEAN, absent: "never" } },
  },
  {
    key: "deny-list",
    kind: "update",
    fields: { accountId, denyList: { ...SETTINGS.denyList, absent: "never" } },
    isBare: true,
  },
  { key: "credit", kind: "credit", fields: movement },
  { key: "debit", kind: "debit", fields: movement, yields: true },
  {
    key: "settlement",
    kind: "settlement",
    fields: {
      ...FIELDS,
      transactionId,
      amount: { ...amount, value: LIMIT },
      merchant: { ...merchant, absent: "if null or blank" },
      timeMs: { ...timeMs, absent: "if null or blank" },
    },
    ...purchase,
    yields: true,
  },
  {
    key: "reversal",
    kind: "reversal",
    fields: {
      accountId,
      transactionId,
      amount: { key: "amount", value: LIMIT, absent: "if null", beside: "must agree" },
    } satisfies FieldsOf<Reversal>,
    ignores: ["merchant", "time"],
  },
];

const BY_FOLDED_KEY = new Map(FORMS.map((form) => [foldKey(form.key), form]));

export function formOf(key: string): Form | undefined {
  return BY_FOLDED_KEY.get(foldKey(key));
}

/** The form in which all spellings of a key are equal. */
export function foldKey(key: string): string {
  return key.toLowerCase().replace(/[-_]/g, "");
}
