// An account as JSON. Every version that was ever released must go on opening: see testdata/stored/.
import { EMPTY_HISTORY, type Entry, entryOf, type History, withFiled, withIdOf } from "../core/history.ts";
import { NO_IDS } from "../core/ids.ts";
import { entriesOf, roundOf } from "../core/round.ts";
import { list } from "../core/tree.ts";
import type { Account, Approval, Id } from "../core/types.ts";
import { FIELD_LIST, looseOf } from "../wire/fields.ts";
import { DENY_LIST } from "../wire/values.ts";

const VERSION = 2;
const COLUMNS = [...FIELD_LIST.map((field) => field.name).filter((name) => name !== "accountId"), "further"];
const VERSION_1_COLUMNS = ["timeMs", "amount", "transactionId", "merchant", "mcc", "country"];

/** An entry: its kind, what it counts for now, and then a value for each column. Trailing nulls are left out. */
type Row = readonly [kind: Approval["kind"], weight: number, ...values: unknown[]];

/** JSON writes an infinite time as null. */
type StoredTime = number | null;

/** An account without its entries. */
export interface Head extends Omit<Account, "denyList" | "history"> {
  readonly denyList?: readonly string[];
  readonly marks: { added: number; hasIds: boolean; reachedMs: StoredTime; forgottenMs: StoredTime };
}

interface Stored extends Head {
  readonly version: number;
  /** The fields' names, so that a new field needs no new version. */
  readonly columns: readonly string[];
  readonly rows: readonly Row[];
  /** The rows of the round under way. */
  readonly round: readonly Row[];
}

interface Version1 extends Omit<Stored, "marks" | "columns" | "rows" | "round"> {
  readonly keptFromMs: StoredTime;
  readonly lastMs: StoredTime;
  /** Oldest first, from the newest that was forgotten. */
  readonly rows: readonly [kind: "transaction" | "reversed" | "credit", timeMs: number, amount: number, id: unknown][];
}

export function store(account: Account): string {
  const rows = list(account.history.past.byTime).map(rowOf);
  const round = entriesOf(account.history.round).map(rowOf);
  return JSON.stringify({ version: VERSION, ...headOf(account), columns: COLUMNS, rows, round } satisfies Stored);
}

export function load(text: string): Account {
  const json = JSON.parse(text);
  const { version, columns, rows, round, ...head }: Stored = json.version === 1 ? fromVersion1(json) : json;
  if (version !== VERSION) {
    throw new RangeError(`the account is stored in format ${version}, and this program reads ${VERSION}; upgrade it`);
  }
  const entries = [...rows, ...round].map(([kind, weight, ...values], serial) => {
    const fields: Record<string, unknown> = { kind };
    columns.forEach((name, index) => fields[name] = values[index] ?? undefined);
    return entryOf(approvalFrom(fields, head.id), serial, weight);
  });
  return accountFrom(head, entries.slice(0, rows.length), entries.slice(rows.length));
}

export function headOf({ history: { added, ids, past }, denyList, ...state }: Account): Head {
  const marks = { added, hasIds: !!ids, reachedMs: past.reachedMs, forgottenMs: past.forgottenMs };
  return { ...state, denyList: denyList?.names, marks };
}

/** Both lists must be in order. */
export function accountFrom(head: Head, filed: readonly Entry[], round: readonly Entry[]): Account {
  const { id, activeCard, availableLimit, allowListed, camelCase, transactionCount, marks } = head;
  if (!Number.isSafeInteger(availableLimit)) throw new TypeError("no limit");
  const past = {
    ...withFiled(EMPTY_HISTORY.past, filed, []),
    reachedMs: marks.reachedMs ?? -Infinity,
    forgottenMs: marks.forgottenMs ?? -Infinity,
  };
  let ids = marks.hasIds ? NO_IDS : undefined;
  for (const entry of [...filed, ...round]) ids = withIdOf(entry, ids, past);
  const history: History = { round: roundOf(round), past, added: marks.added, ids };
  const denyList = head.denyList && DENY_LIST.read(head.denyList)!;
  return { id, activeCard, availableLimit, allowListed, denyList, camelCase, transactionCount, history };
}

/** Completes the stored fields of an approval with those that follow from them. */
export function approvalFrom(fields: Record<string, unknown>, accountId: Id | undefined): Approval {
  fields.accountId = accountId;
  fields.loose = looseOf(fields);
  return fields as unknown as Approval;
}

function rowOf({ approval, weight }: Entry): Row {
  const values = COLUMNS.map((name): unknown => Reflect.get(approval, name));
  return [approval.kind, weight, ...values.slice(0, values.findLastIndex((value) => value !== undefined) + 1)];
}

function fromVersion1({ keptFromMs, lastMs, rows: all, ...state }: Version1): Stored {
  const isKept = ([, timeMs]: Version1["rows"][number]): boolean => timeMs >= (keptFromMs ?? -Infinity);
  const rows = all.filter(isKept).map(([kind, ...values]): Row => {
    const amount = values[1];
    return [kind === "credit" ? kind : "transaction", kind === "transaction" ? amount : 0, ...values];
  });
  const marks = {
    added: rows.length,
    hasIds: all.some(([, , , id]) => id !== null),
    // Version 1 believed a time once two approvals had given it.
    reachedMs: all.length < 2 ? null : Math.min(all.at(-2)![1], lastMs!),
    forgottenMs: all.findLast((row) => !isKept(row))?.[1] ?? null,
  };
  return { ...state, version: VERSION, marks, columns: VERSION_1_COLUMNS, rows, round: [] };
}
