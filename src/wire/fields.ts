// The one table of a transaction's fields. Parsing, a policy's `when` and `same`, storage and the schemas all read it.
import type { FieldName, Fields } from "../core/types.ts";
import { AMOUNT, COUNTRY, ID, MCC, NAME, TEXT_ID, TIME, type Value } from "./values.ts";

/** A key of an operation. */
export interface Field<T = unknown> {
  /** In kebab-case. Any other spelling is read too. */
  readonly key: string;
  readonly value: Value<T>;
  /** Whether it must be there, or what stands for its absence besides leaving it out. */
  readonly absent: "never" | "if left out" | "if null" | "if null or blank";
  /** Another name for it, inside the operation. */
  readonly alias?: string;
  /** It may stand beside the operation too. */
  readonly beside?: "must agree" | "if not inside";
  /** Where the rules of a policy may name it. */
  readonly rules?: readonly ("when" | "same")[];
  /** What a policy may write for it, if not just any text. */
  readonly inPolicy?: { readonly pattern: RegExp; readonly expected: string };
}

/** A field for each property of `T`. One that `T` cannot do without is never absent. */
export type Table<T> = {
  readonly [P in keyof Required<T>]:
    & Field<NonNullable<T[P]>>
    & (undefined extends T[P] ? unknown : { absent: "never" });
};

export const FIELDS: Table<Fields> = {
  accountId: { key: "account-id", value: ID, absent: "if left out", beside: "must agree", rules: ["when"] },
  transactionId: { key: "transaction-id", value: TEXT_ID, absent: "if null", beside: "if not inside" },
  merchant: { key: "merchant", value: NAME, absent: "never", rules: ["when", "same"] },
  amount: {
    key: "amount",
    value: AMOUNT,
    absent: "never",
    rules: ["when", "same"],
    inPolicy: { pattern: /^\d{1,16}$/, expected: "a whole number of cents" },
  },
  timeMs: { key: "time", value: TIME, absent: "never" },
  mcc: {
    key: "mcc",
    value: MCC,
    absent: "if null or blank",
    rules: ["when", "same"],
    inPolicy: { pattern: /^0*\d{1,4}$/, expected: "a number from 0 to 9999" },
  },
  country: {
    key: "country",
    value: COUNTRY,
    absent: "if null or blank",
    rules: ["when", "same"],
    inPolicy: { pattern: /^(?!null$)\s*\w/, expected: COUNTRY.expected },
  },
};

/** The same table as a list, each field with the name that the core has for it. */
export const FIELD_LIST: readonly (Field & { readonly name: FieldName })[] = Object.entries(FIELDS)
  .map(([name, field]) => ({ ...field, name: name as FieldName }));

/** Those that rules may compare in another form than the one that is read. */
export const LOOSE_FIELDS = FIELD_LIST.filter((field) => field.value.loosen);

/** A transaction's `loose`: those of its fields that rules compare in another form, if there are any. */
export function looseOf(fields: Partial<Fields>, among = LOOSE_FIELDS): Partial<Fields> | undefined {
  let loose: Partial<Fields> | undefined;
  for (const { name, value } of among) {
    const given = fields[name];
    const form = given === undefined ? given : value.loosen!(given);
    if (form !== given) loose = { ...loose, [name]: form };
  }
  return loose;
}
