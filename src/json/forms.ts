// The form of each operation: the key that names it, and its fields.
import type { Creation, Credit, Operation, Reversal, Settings, Update } from "../core/operation.ts";
import { type Field, FIELDS, listOf, type NamedField, type Table } from "./fields.ts";
import { BOOLEAN, DENY_LIST, LIMIT } from "./values.ts";

interface Definition {
  readonly key: string;
  readonly kind: Operation["kind"];
  /** The fields, under the names that the core has for them. */
  readonly fields: Readonly<Record<string, Field>>;
  /** An unknown key inside an open form is ignored. In any other it is invalid, since a typo could leave a card open. */
  readonly isOpen?: boolean;
  /** Keys inside it that are allowed, but not read. */
  readonly ignores?: readonly string[];
  /** Its key is also a common word in payment records, so it is ignored where another operation is present. */
  readonly ignoredBesideAnother?: boolean;
  /** The value of its key is not an object of fields, but the one field of the same name. */
  readonly isBare?: boolean;
}

export interface Form extends Omit<Definition, "fields"> {
  readonly fields: readonly NamedField[];
  /** Finds the place in `fields` of a key inside the operation, in any of its spellings. */
  readonly placeOf: (key: string) => number | undefined;
}

type FieldsOf<T> = Table<Omit<T, "kind" | "camelCase">>;

const { accountId, merchant, amount, timeMs } = FIELDS;
const transactionId = { ...FIELDS.transactionId, absent: "never" } as const;
const movement: FieldsOf<Credit> = { accountId, transactionId, amount, timeMs };

const SETTINGS: Table<Settings> = {
  activeCard: { key: "active-card", value: BOOLEAN, absent: "if null" },
  allowListed: { key: "allow-listed", value: BOOLEAN, absent: "if null" },
  denyList: { key: "deny-list", value: DENY_LIST, absent: "if null" },
};

const DEFINITIONS: readonly Definition[] = [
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
  },
  { key: "transaction", kind: "transaction", fields: FIELDS, isOpen: true },
  { key: "update", kind: "update", fields: { accountId, ...SETTINGS } satisfies FieldsOf<Update> },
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
  { key: "debit", kind: "debit", fields: movement, ignoredBesideAnother: true },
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
    isOpen: true,
    ignoredBesideAnother: true,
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

export const FORMS: readonly Form[] = DEFINITIONS.map((definition) => {
  const fields = listOf(definition.fields);
  const places = fields.flatMap(({ key, alias = key }, place) => [[key, place], [alias, place]] as const);
  return { ...definition, fields, placeOf: lookUpIn(places) };
});

export const formOf: (key: string) => Form | undefined = lookUpIn(FORMS.map((form) => [form.key, form]));

export function isSetting(key: string): boolean {
  return Object.values(SETTINGS).some((setting) => foldKey(setting.key) === foldKey(key));
}

/** Gives the form in which all spellings of a key are equal. */
export function foldKey(key: string): string {
  return key.toLowerCase().replace(/[-_]/g, "");
}

/** Makes a look-up that takes any spelling of a key. The usual spelling is found without folding it. */
function lookUpIn<T>(pairs: readonly (readonly [string, T])[]): (key: string) => T | undefined {
  const values = new Map(pairs.flatMap(([key, value]) => [[key, value], [foldKey(key), value]]));
  return (key) => values.get(key) ?? values.get(foldKey(key));
}
