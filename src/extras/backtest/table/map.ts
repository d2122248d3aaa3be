// A column map: which column is which field, and how to read what a table leaves open.
import * as z from "zod";
import { nearest } from "../../../cli/nearest.ts";
import { FIELD_LIST } from "../../../json/fields.ts";
import { foldKey } from "../../../json/forms.ts";
import { excerpt } from "../../../json/quote.ts";
import { TIME_ZONE } from "../../policy/schema.ts";
import { readYaml } from "../../policy/yaml.ts";

/** What a column may hold, besides further fields. */
export const KEYS: readonly string[] = [...FIELD_LIST.map((field) => field.key), "fraud"];

export interface Readings {
  readonly "date-order"?: "dmy" | "mdy" | "ymd";
  readonly "decimal-mark"?: "." | ",";
  readonly spending?: "positive" | "negative";
  readonly decimals?: string;
  readonly "time-zone"?: string;
}

export interface ColumnMap {
  /** The headers for each of {@linkcode KEYS} and each further field. An empty list says that there is none. */
  readonly columns: ReadonlyMap<string, readonly string[]>;
  readonly readings: Readings;
}

export const NO_MAP: ColumnMap = { columns: new Map(), readings: {} };

// Each `error` completes the sentence "KEY must be ...".
const header = z.string({ error: "a column's header" }).min(1);
const oneOf = (...words: string[]): z.ZodType => z.enum(words, { error: `one of ${words.map(excerpt).join(", ")}` });
const READINGS = {
  "date-order": oneOf("dmy", "mdy", "ymd"),
  "decimal-mark": oneOf(".", ","),
  spending: oneOf("positive", "negative"),
  decimals: z.string({ error: "a number from 0 to 9" }).regex(/^\d$/),
  "time-zone": TIME_ZONE,
};
const headers = (max: number, error: string): z.ZodType =>
  z.union([header, z.array(header).max(max, { error })], { error });
const MAP = z.strictObject({
  ...Object.fromEntries(KEYS.map((key) => [key, headers(1, "a column's header, or [] for none")])),
  "account-id": headers(9, "a column's header, a list of them, or [] for none"),
  time: headers(9, "a column's header, or a list of them"),
  fields: z.record(z.string(), header, { error: "a mapping such as { channel: Entry Mode }" }),
  ...READINGS,
}, { error: "a mapping such as amount: Total" }).partial();

/** Throws an error with a line for each fault. */
export function parseMap(text: string): ColumnMap {
  const { data, error } = MAP.safeParse(readYaml(text) ?? {});
  if (error) throw new Error(error.issues.flatMap(describe).join("\n"));
  const { fields = {}, ...given } = data;
  const builtIn = Object.keys(fields).find((field) => KEYS.map(foldKey).includes(foldKey(field)));
  if (builtIn) throw new Error(`fields must have only further keys, and ${excerpt(builtIn)} is built in`);
  const columns = [...Object.entries(given).filter(([key]) => KEYS.includes(key)), ...Object.entries(fields)];
  return {
    columns: new Map(columns.map(([key, names]) => [key, [names as string].flat()])),
    readings: Object.fromEntries(Object.entries(given).filter(([key]) => key in READINGS)),
  };
}

function describe(issue: z.core.$ZodIssue): string[] {
  if (issue.code !== "unrecognized_keys") return [`${issue.path.join(".") || "a map"} must be ${issue.message}`];
  const known = Object.keys(MAP.shape);
  return issue.keys.map((key) => {
    const meant = nearest(key, known);
    return `unknown key ${excerpt(key)}; ${meant ? `did you mean ${meant}?` : `the keys are ${known.join(", ")}`}`;
  });
}
