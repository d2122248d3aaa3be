// From raw values to an operation. Every layout of every operation is checked and built here, and nowhere else.
import type { Invalid, Operation, Transaction } from "../core/types.ts";
import type { Field } from "./fields.ts";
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

class Refusal {
  constructor(readonly error: string) {}
}

/** The reader of all operations that have these keys. The lines of a file share a few, so the keys are sorted out once. */
export function readerOf(form: Form, keys: readonly Key[], further?: Further): Reader {
  const inside = keys.filter((key) => !key.isBeside);
  const all = Object.entries(form.fields).map(([name, field]) => ({
    name,
    field,
    spellings: spellingsOf(field, keys),
  }));
  const isKnown = (key: Key): boolean =>
    all.some((step) => step.spellings.includes(key)) || !!form.ignores?.includes(foldKey(key.text));
  const unknown = inside.filter((key) => !isKnown(key));
  if (unknown[0] && !form.isOpen) return () => refuseUnknown(form, unknown[0]!);

  const steps = all.filter(({ field, spellings }) => spellings.length > 0 || field.absent === "never")
    .map(({ name, field, spellings }) => ({ name, read: fieldReader(field, spellings) }));
  const readFurther = form.hasFurther && further?.(unknown);
  if (readFurther) steps.push({ name: "further", read: readFurther });
  const strays = form.kind === "update" ? keys.filter((key) => key.isBeside && isSetting(key)) : [];
  const blank = Object.fromEntries([
    ["kind", form.kind],
    ...all.map(({ name }) => [name, undefined]),
    ...steps.map(({ name }) => [name, undefined]),
    ...Object.entries(form.fromKeys?.(inside.map((key) => key.text)) ?? {}),
  ]);
  return (find) => {
    for (const stray of strays) if (find(stray) !== null) return refuseStray(form, stray);
    const operation = { ...blank };
    for (const step of steps) {
      const value = step.read(find);
      if (value instanceof Refusal) return { error: value.error };
      operation[step.name] = value;
    }
    return form.finish ? form.finish(operation as never) : operation;
  };
}

function spellingsOf(field: Field, keys: readonly Key[]): Key[] {
  const named = (name: string | undefined, isBeside: boolean): Key[] =>
    name === undefined ? [] : keys.filter((key) => key.isBeside === isBeside && foldKey(key.text) === foldKey(name));
  return [...named(field.alias, false), ...named(field.key, false), ...named(field.beside && field.key, true)];
}

/** Reads the one value of all the spellings of a field, or gives a refusal. */
function fieldReader(field: Field, [key, ...others]: readonly Key[]): (find: Finder) => unknown {
  const { absent, value: { read, expected } } = field;
  const missing = absent === "never" ? new Refusal(`${nameOf(field)} is missing: it must be ${expected}`) : undefined;
  const readOne = (json: unknown): unknown =>
    read(json) ?? (isAbsent(json, field) ? undefined : refuseValue(field, json));
  if (!key) return () => missing;
  if (others.length === 0) return (find) => readOne(find(key));

  const all = [key, ...others];
  const inside = field.beside === "if not inside" ? all.filter((key) => !key.isBeside) : all;
  const beside = all.filter((key) => !inside.includes(key));
  return (find) => {
    const isInside = inside.some((key) => find(key) !== null);
    const given = (isInside || beside.length === 0 ? inside : beside).map(find).filter((json) =>
      !isAbsent(json, field)
    );
    const values = given.map(readOne);
    const odd = values.findIndex((value) => value instanceof Refusal || asText(value) !== asText(values[0]));
    if (odd < 0 || values[odd] instanceof Refusal) return values[Math.max(odd, 0)];
    return new Refusal(`${nameOf(field)} must have one value, got ${show(given[0])} and ${show(given[odd])}`);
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

function refuseValue(field: Field, json: unknown): Refusal {
  const { expected, hint } = field.value;
  return new Refusal(`${nameOf(field)} must be ${`${expected} ${hint?.(json) ?? ""}`.trimEnd()}, got ${show(json)}`);
}

function nameOf({ alias, key }: Field): string {
  return alias ?? key;
}

function asText(value: unknown): string {
  return typeof value === "object" ? JSON.stringify(value) : String(value);
}

export function show(json: unknown): string {
  return json instanceof RoundedNumber ? excerpt(json.source).replaceAll('"', "") : excerpt(json);
}
