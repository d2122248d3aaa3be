// An account as JSON. Every version that was ever released must go on opening: see testdata/stored/.
import { changeTrees, EMPTY_HISTORY, type Entry, entryOf, EVER, type History } from "../core/history.ts";
import { list, put } from "../core/tree.ts";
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

interface Stored extends Omit<Account, "denyList" | "history"> {
  readonly version: number;
  readonly denyList?: readonly string[];
  readonly marks: Pick<History, "added" | "hasIds"> & Record<"reachedMs" | "forgottenMs", StoredTime>;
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
  const { history, denyList, ...state } = account;
  const { added, hasIds, past: { byTime, reachedMs, forgottenMs } } = history;
  const marks = { added, hasIds, reachedMs, forgottenMs };
  const rows = list(byTime, EVER).map(rowOf);
  const round = history.round.map(rowOf);
  const stored: Stored = {
    version: VERSION,
    ...state,
    denyList: denyList?.names,
    marks,
    columns: COLUMNS,
    rows,
    round,
  };
  return JSON.stringify(stored);
}

export function load(text: string): Account {
  const json = JSON.parse(text);
  const { version, marks, columns, rows, round, ...state }: Stored = json.version === 1 ? fromVersion1(json) : json;
  if (version !== VERSION) {
    throw new RangeError(`the account is stored in format ${version}, and this program reads ${VERSION}; upgrade it`);
  }
  const { id, activeCard, availableLimit, allowListed, camelCase, transactionCount } = state;
  if (!Number.isSafeInteger(availableLimit)) throw new TypeError("no limit");
  const entries = [...rows, ...round].map((row, serial) => entryFrom(row, serial, columns, id));
  const past = {
    ...changeTrees(EMPTY_HISTORY.past, put, entries.slice(0, rows.length), []),
    reachedMs: marks.reachedMs ?? -Infinity,
    forgottenMs: marks.forgottenMs ?? -Infinity,
  };
  const history: History = { round: entries.slice(rows.length), past, added: marks.added, hasIds: marks.hasIds };
  const denyList = state.denyList && DENY_LIST.read(state.denyList)!;
  return { id, activeCard, availableLimit, allowListed, denyList, camelCase, transactionCount, history };
}

function rowOf({ approval, weight }: Entry): Row {
  const values = COLUMNS.map((name): unknown => Reflect.get(approval, name));
  return [approval.kind, weight, ...values.slice(0, values.findLastIndex((value) => value !== undefined) + 1)];
}

function entryFrom([kind, weight, ...values]: Row, serial: number, columns: readonly string[], accountId?: Id): Entry {
  const approval: Record<string, unknown> = { kind, accountId };
  columns.forEach((name, index) => approval[name] = values[index] ?? undefined);
  approval.loose = looseOf(approval);
  return entryOf(approval as unknown as Approval, serial, weight);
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
