// From raw values to an operation. Every layout of every operation is checked and built here, and nowhere else.
import type { Invalid, Operation, Transaction } from "../core/types.ts";
import { type Field, LOOSE_FIELDS, looseOf } from "./fields.ts";
import { foldKey, type Form, SETTINGS } from "./forms.ts";
import { RoundedNumber } from "./json.ts";
import { excerpt } from "./quote.ts";

/** A key as it was written, inside the operation or beside it, and its place among all of them. */
export interface Key {
  readonly text: string;
  readonly isBeside: boolean;
  readonly index: number;
}

/** Finds the raw value of a key, as `JSON.parse` would give it. */
export type Finder = (key: Key) => unknown;

export type Reader = (find: Finder) => Operation | Invalid;

/** Makes the reader of a transaction's `further`, if it wants any of these unknown keys. */
export type Further = (keys: readonly Key[]) => ((find: Finder) => Transaction["further"]) | undefined;

/** With no property left out, so that a new one fails to compile until it is read. */
type Complete<T> = { readonly [Name in keyof Required<T>]: T[Name] };

type Readers<T> = { readonly [Name in keyof Required<T>]: (find: Finder) => T[Name] };

/** Thrown by the reader of a field, and caught by that of its operation. It is no `Error`, whose stack takes time. */
class Refusal {
  constructor(readonly error: string) {}
}

/** The reader of all operations that have these keys. The lines of a file share a few, so the keys are sorted out once. */
export function readerOf(form: Form, keys: readonly Key[], further?: Further): Reader {
  const inside = keys.filter((key) => !key.isBeside);
  const known = Object.values(form.fields).flatMap((field) => spellingsOf(field, keys));
  const unknown = inside.filter((key) => !known.includes(key) && !form.ignores?.includes(foldKey(key.text)));
  if (unknown[0] && !form.isOpen) return () => refuseUnknown(form, unknown[0]!);
  const strays = form.kind === "update" ? keys.filter((key) => key.isBeside && isSetting(key)) : [];

  const read: Record<string, (find: Finder) => unknown> = { kind: () => form.kind };
  for (const [name, field] of Object.entries(form.fields)) read[name] = fieldReader(field, spellingsOf(field, keys));
  const fromKeys = form.fromKeys?.(inside.map((key) => key.text)) ?? {};
  for (const [name, value] of Object.entries(fromKeys)) read[name] = () => value;
  if (form.hasFurther) read.further = further?.(unknown) ?? (() => undefined);
  const build = form.kind === "transaction" ? transactionFrom : operationFrom;
  const looseFields = LOOSE_FIELDS.filter((field) => field.name in form.fields && spellingsOf(field, keys).length > 0);

  return (find) => {
    for (const stray of strays) if (find(stray) !== null) return refuseStray(form, stray);
    try {
      const operation = build(read as never, find);
      const loose = looseOf(operation, looseFields);
      return form.refuse?.(operation as never) ?? (loose ? { ...operation, loose } as Operation : operation);
    } catch (fault) {
      if (fault instanceof Refusal) return { error: fault.error };
      throw fault;
    }
  };
}

function operationFrom(read: Record<string, (find: Finder) => unknown>, find: Finder): Operation {
  const operation: Record<string, unknown> = {};
  for (const name in read) operation[name] = read[name]!(find);
  return operation as unknown as Operation;
}

/** The same for nearly every line of a file, where a literal is quicker to make and smaller to keep. */
function transactionFrom(read: Readers<Transaction>, find: Finder): Complete<Omit<Transaction, "loose">> {
  return {
    kind: "transaction",
    accountId: read.accountId(find),
    transactionId: read.transactionId(find),
    merchant: read.merchant(find),
    amount: read.amount(find),
    timeMs: read.timeMs(find),
    mcc: read.mcc(find),
    country: read.country(find),
    further: read.further(find),
    hasBareId: read.hasBareId(find),
  };
}

function spellingsOf(field: Field, keys: readonly Key[]): Key[] {
  const named = (name: string | undefined, isBeside: boolean): Key[] =>
    name === undefined ? [] : keys.filter((key) => key.isBeside === isBeside && foldKey(key.text) === foldKey(name));
  return [...named(field.alias, false), ...named(field.key, false), ...named(field.beside && field.key, true)];
}

/** Reads the one value of all the spellings of a field. */
function fieldReader(field: Field, spellings: readonly Key[]): (find: Finder) => unknown {
  const { absent, value: { read, expected } } = field;
  const [key, ...others] = spellings;
  if (!key) return absent === "never" ? () => refuse(field, `is missing: it must be ${expected}`) : () => undefined;
  const readOne = (json: unknown): unknown =>
    read(json) ?? (isAbsent(json, field) ? undefined : refuseValue(field, json));
  if (others.length === 0) return (find) => readOne(find(key));

  const inside = field.beside === "if not inside" ? spellings.filter((key) => !key.isBeside) : spellings;
  const beside = spellings.filter((key) => !inside.includes(key));
  return (find) => {
    const chosen = beside.length === 0 || inside.some((key) => find(key) !== null) ? inside : beside;
    const [first, ...rest] = chosen.map(find).filter((json) => !isAbsent(json, field));
    if (first === undefined) return undefined;
    const value = readOne(first);
    const odd = rest.find((json) => asText(readOne(json)) !== asText(value));
    return odd === undefined ? value : refuse(field, `must have one value, got ${show(first)} and ${show(odd)}`);
  };
}

function isAbsent(json: unknown, { absent }: Field): boolean {
  if (json === null) return absent === "if null" || absent === "if null or blank";
  return absent === "if null or blank" && typeof json === "string" && json.trim() === "";
}

function isSetting({ text }: Key): boolean {
  return Object.values(SETTINGS).some((setting) => foldKey(setting.key) === foldKey(text));
}

function refuseStray({ key }: Form, stray: Key): Invalid {
  return { error: `a setting must be inside an update, got ${excerpt(stray.text)} beside ${key}` };
}

function refuseUnknown({ key, fields, ignores = [] }: Form, unknown: Key): Invalid {
  const known = Object.values(fields).map((field) => field.key).filter((key) => key !== "account-id");
  return { error: `${key} takes ${[...known, ...ignores].join(", ")} and account-id, got ${excerpt(unknown.text)}` };
}

function refuseValue(field: Field, json: unknown): never {
  const { expected, hint } = field.value;
  return refuse(field, `must be ${`${expected} ${hint?.(json) ?? ""}`.trimEnd()}, got ${show(json)}`);
}

function refuse({ alias, key }: Field, complaint: string): never {
  throw new Refusal(`${alias ?? key} ${complaint}`);
}

function asText(value: unknown): string {
  return typeof value === "object" ? JSON.stringify(value) : String(value);
}

export function show(json: unknown): string {
  return json instanceof RoundedNumber ? excerpt(json.source).replaceAll('"', "") : excerpt(json);
}
