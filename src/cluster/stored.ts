// An account as Restate keeps it. Every version that was ever released must go on opening: see testdata/stored/.
import type { Entry } from "../core/history/entry.ts";
import { History } from "../core/history/history.ts";
import { timelineOf } from "../core/history/timeline.ts";
import type { Account, Id } from "../core/types.ts";
import { denyListOf } from "../wire/parse.ts";

const VERSION = 1;

type Row = [
  kind: Entry["kind"],
  timeMs: number,
  amount: number,
  transactionId: string | null,
  merchant?: string,
  mcc?: number | null,
  country?: string | null,
];

interface Stored {
  readonly version: number;
  readonly id?: Id;
  readonly activeCard: boolean;
  readonly availableLimit: number;
  readonly allowListed?: boolean;
  readonly denyList?: readonly string[];
  readonly camelCase: boolean;
  readonly transactionCount: number;
  /** The two times of a {@linkcode History}. JSON writes their -Infinity as null. */
  readonly keptFromMs: number | null;
  readonly lastMs: number | null;
  /** Oldest first. */
  readonly rows: readonly Row[];
}

export function store(account: Account): string {
  const { id, activeCard, availableLimit, allowListed, denyList, camelCase, transactionCount, history } = account;
  const fields = {
    id,
    activeCard,
    availableLimit,
    allowListed,
    denyList: denyList?.names,
    camelCase,
    transactionCount,
  };
  const { keptFromMs, lastMs } = history;
  const rows = history.entries().map(rowOf);
  return JSON.stringify({ version: VERSION, ...fields, keptFromMs, lastMs, rows } satisfies Stored);
}

export function load(text: string): Account {
  const { version, denyList, keptFromMs, lastMs, rows, ...fields }: Stored = JSON.parse(text);
  if (version !== VERSION) {
    throw new RangeError(`the account is stored in format ${version}, and this worker reads ${VERSION}; upgrade it`);
  }
  if (!Number.isSafeInteger(fields.availableLimit)) throw new TypeError("no limit");
  const timeline = timelineOf(rows.map((row) => entryOf(row, fields.id)));
  const history = new History(timeline, keptFromMs ?? -Infinity, lastMs ?? -Infinity);
  return { ...fields, denyList: denyList && denyListOf(denyList), history };
}

function rowOf(entry: Entry): Row {
  const row: Row = [entry.kind, entry.timeMs, entry.amount, entry.transactionId ?? null];
  if (entry.kind !== "credit") row.push(entry.merchant, entry.mcc ?? null, entry.country ?? null);
  return row;
}

function entryOf([kind, timeMs, amount, id, merchant, mcc, country]: Row, accountId: Id | undefined): Entry {
  const optional = { transactionId: id ?? undefined, mcc: mcc ?? undefined, country: country ?? undefined };
  return { kind, accountId, timeMs, amount, merchant, ...optional } as Entry;
}
