// Turns parsed JSON into an operation: finds its form, sorts its keys by field, and reads each field.
import type { Invalid, Operation, Transaction } from "../core/operation.ts";
import { type Field, looseOf } from "./fields.ts";
import { foldKey, type Form, formOf, FORMS, isSetting } from "./forms.ts";
import { describeSyntaxError, isObject, type JsonObject, parseJson, showJson } from "./parse_json.ts";
import { excerpt } from "./quote.ts";
import { InvalidField, readField } from "./read_field.ts";

const BARE_ID = /^[-_]*i[-_]*d[-_]*$/i;

/** Reads custom fields from those keys of a transaction that are not built in. */
export type CustomFieldReader = (body: JsonObject, keys: readonly string[]) => Transaction["further"];

/** Reads the JSON text of one operation. Without `readCustom`, keys that are not built in are left unread. */
export function readOperationText(text: string, readCustom?: CustomFieldReader): Operation | Invalid {
  try {
    return readOperation(parseJson(text), readCustom);
  } catch (fault) {
    if (fault instanceof SyntaxError) return { error: describeSyntaxError(fault, text) };
    if (fault instanceof RangeError) return { error: "an operation must not be nested so deeply" };
    throw fault;
  }
}

/** Does the same for JSON that has been parsed. */
export function readOperation(json: unknown, readCustom?: CustomFieldReader): Operation | Invalid {
  if (!isObject(json)) return { error: `an operation must be a JSON object, got ${showJson(json)}` };
  const keys = Object.keys(json);
  const name = keys.length === 1 && formOf(keys[0]!) ? keys[0]! : operationKeyOf(json);
  if (typeof name !== "string") return name;
  const form = formOf(name)!;
  const body = form.isBare ? { [form.key]: json[name] } : json[name];
  if (!isObject(body)) return { error: `${form.key} must be a JSON object, got ${showJson(body)}` };

  // A field can be written in several spellings at once, so each gets a list of values. An alias goes first.
  const inside: unknown[][] = new Array(form.fields.length);
  const unknownKeys: string[] = [];
  let aliasCount = 0;
  for (const key in body) {
    const place = form.placeOf(key);
    if (place === undefined) unknownKeys.push(key);
    else if (isAlias(key, form.fields[place]!)) (inside[place] ??= []).splice(aliasCount++, 0, body[key]);
    else if (inside[place]) inside[place].push(body[key]);
    else inside[place] = [body[key]];
  }
  const unknownKey = form.isOpen ? undefined : unknownKeys.find((key) => !form.ignores?.includes(foldKey(key)));
  if (unknownKey !== undefined) return refuseUnknownKey(form, unknownKey);

  const beside: unknown[][] = [];
  for (const key of keys) {
    if (key === name) continue;
    if (form.kind === "update" && isSetting(key) && json[key] !== null) {
      return { error: `a setting must be inside an update, got ${excerpt(key)} beside ${form.key}` };
    }
    const place = form.placeOf(key) ?? -1;
    const field = form.fields[place];
    if (field?.beside && !isAlias(key, field)) (beside[place] ??= []).push(json[key]);
  }

  const operation: Record<string, unknown> = { kind: form.kind };
  for (let place = 0; place < form.fields.length; place++) {
    const field = form.fields[place]!;
    const value = readField(field, inside[place], beside[place]);
    if (value instanceof InvalidField) return { error: value.error };
    if (value !== undefined) operation[field.name] = value;
  }
  if (form.kind === "account") operation.camelCase = "activeCard" in body || "ActiveCard" in body;
  if (form.kind === "update" && Object.keys(operation).every((key) => key === "kind" || key === "accountId")) {
    return { error: "update must set active-card, allow-listed or deny-list, got none of them" };
  }
  if (form.kind === "transaction" || form.kind === "settlement") {
    const loose = looseOf(operation);
    const further = readCustom?.(body, unknownKeys);
    if (loose) operation.loose = loose;
    if (further) operation.further = further;
    if (unknownKeys.some((key) => BARE_ID.test(key))) operation.hasBareId = true;
  }
  // The table of each form is checked against the type of its operation, in forms.ts.
  return operation as unknown as Operation;
}

/** Finds the one key that names an operation. A key whose value is null counts only if there is no other. */
function operationKeyOf(json: JsonObject): string | Invalid {
  const names = Object.keys(json).filter(formOf);
  const given = names.filter((key) => json[key] !== null);
  const certain = given.filter((key) => !formOf(key)!.ignoredBesideAnother);
  const [first = names[0], second] = certain.length > 0 ? certain : given;
  if (second !== undefined) return { error: `expected one operation, got ${excerpt([first, second])}` };
  if (first !== undefined) return first;
  const known = FORMS.map((form) => form.key).join(", ");
  return { error: `expected an operation (${known}), got the keys ${excerpt(Object.keys(json))}` };
}

function isAlias(key: string, { alias }: Field): boolean {
  return alias !== undefined && foldKey(key) === alias;
}

function refuseUnknownKey({ key, fields, ignores = [] }: Form, unknownKey: string): Invalid {
  const known = fields.map((field) => field.key).filter((key) => key !== "account-id");
  return { error: `${key} takes ${[...known, ...ignores].join(", ")} and account-id, got ${excerpt(unknownKey)}` };
}
