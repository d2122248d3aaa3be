// Accounts as rows: one for an account's head, and one for each entry of its history.
import type { DatabaseSync } from "node:sqlite";
import { changesIn, EMPTY_HISTORY, entryOf } from "../../core/history.ts";
import { indexedAround } from "../../core/indexes.ts";
import { entriesOf } from "../../core/round.ts";
import type { Account, Id, Rule } from "../../core/types.ts";
import { quote } from "../../wire/quote.ts";
import { accountFrom, approvalFrom, type Head, headOf } from "../stored.ts";

/** Later than any entry. */
const HEAD_TIME = Number.MAX_SAFE_INTEGER;

/** The round under way is the entries from the serial `roundFrom` on. */
type StoredHead = Head & { readonly roundFrom: number };

export interface AccountRows {
  read(key: string, rules: readonly Rule[]): Account | undefined;
  /** Writes only what differs from `old`, as of a record of the log. */
  write(key: string, account: Account, old: Account | undefined, record: number): void;
  /** The ids of the named accounts, but no more than two. */
  someNames(): Set<string>;
}

export function keyOf(id: Id | undefined): string {
  return id === undefined ? "" : quote(String(id));
}

export function accountRows(db: DatabaseSync): AccountRows {
  const getRows = db.prepare("select serial, weight, json from accounts where account = ? order by time, serial");
  const getList = db.prepare("select names from deny_lists where account = ? order by since desc limit 1");
  const getNext = db.prepare("select min(account) as key from accounts where account > ?");
  const putRow = db.prepare(
    "insert into accounts values (?1, ?2, ?3, ?4, ?5) on conflict do update set weight = ?4, json = ?5",
  );
  const forget = db.prepare("delete from accounts where account = ? and time <= ?");
  const putList = db.prepare("insert into deny_lists values (?, ?, null, ?)");
  const endList = db.prepare(`
    update deny_lists set until = ?2 where account = ?1 and since = (select max(since) from deny_lists where account = ?1)
  `);

  function read(key: string, rules: readonly Rule[]): Account | undefined {
    const rows = getRows.all(key);
    if (rows.length === 0) return undefined;
    const head: StoredHead = JSON.parse(rows.pop()!.json as string);
    const denyList = JSON.parse(getList.get(key)?.names as string ?? "null") ?? undefined;
    const entries = rows.map(({ serial, weight, json }) =>
      entryOf(approvalFrom(JSON.parse(json as string), head.id), serial as number, weight as number)
    );
    const { filed = [], round = [] } = Object.groupBy(
      entries,
      ({ serial }) => serial < head.roundFrom ? "filed" : "round",
    );
    const account = accountFrom({ ...head, denyList }, filed, round);
    if (filed.length === 0) return account;
    const past = indexedAround(account.history.past, filed.slice(-1), rules);
    return { ...account, history: { ...account.history, past } };
  }

  function write(key: string, account: Account, old: Account | undefined, record: number): void {
    const { history, denyList } = account;
    const before = old?.history ?? EMPTY_HISTORY;
    const roundFrom = Math.min(history.added, ...entriesOf(history.round).map(({ serial }) => serial));
    putRow.run(
      key,
      HEAD_TIME,
      0,
      0,
      JSON.stringify({ ...headOf(account), denyList: undefined, roundFrom } satisfies StoredHead),
    );
    for (const { at, serial, weight, approval } of changesIn(history, before)) {
      const fields = { ...approval, accountId: undefined, hasBareId: undefined, loose: undefined };
      putRow.run(key, at, serial, weight, JSON.stringify(fields));
    }
    if (history.past.forgottenMs !== before.past.forgottenMs) forget.run(key, history.past.forgottenMs);
    if (denyList && denyList !== old?.denyList) {
      endList.run(key, record);
      putList.run(key, record, quote(denyList.names));
    }
  }

  function someNames(): Set<string> {
    const first = getNext.get("")!.key!;
    return new Set([first, getNext.get(first)!.key].flatMap((key) => key ? JSON.parse(key as string) : []));
  }

  return { read, write, someNames };
}
