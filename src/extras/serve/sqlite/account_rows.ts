// Accounts as rows: one for an account's head, and one for each entry of its history.
import type { DatabaseSync } from "node:sqlite";
import type { Account } from "../../../core/account.ts";
import { changesIn, EMPTY_HISTORY } from "../../../core/history/history.ts";
import type { Id } from "../../../core/operation.ts";
import type { Rule } from "../../../core/rule.ts";
import { quote } from "../../../json/quote.ts";
import { accountFrom, entryFrom, type Head, headOf } from "../stored_account.ts";

/** Later than any entry. */
const HEAD_TIME = Number.MAX_SAFE_INTEGER;

/** `roundFrom` is the serial number with which the history's current batch began. */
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
  const getRows = db.prepare(
    "select serial, weight as total, json from accounts where account = ? order by time, serial",
  );
  const getList = db.prepare("select names from deny_lists where account = ? order by since desc limit 1");
  const getNext = db.prepare("select min(account) as key from accounts where account > ?");
  const putRow = db.prepare(
    "insert into accounts values (?1, ?2, ?3, ?4, ?5) on conflict do update set weight = ?4, json = ?5",
  );
  const deleteExpired = db.prepare("delete from accounts where account = ? and time <= ?");
  const putList = db.prepare("insert into deny_lists values (?, ?, null, ?)");
  const endList = db.prepare(`
    update deny_lists set until = ?2 where account = ?1 and since = (select max(since) from deny_lists where account = ?1)
  `);

  function read(key: string, rules: readonly Rule[]): Account | undefined {
    const rows = getRows.all(key);
    if (rows.length === 0) return undefined;
    const head: StoredHead = JSON.parse(rows.pop()!.json as string);
    const denyList = JSON.parse(getList.get(key)?.names as string ?? "null") ?? undefined;
    const entries = rows.map(({ serial, total, json }) =>
      entryFrom(JSON.parse(json as string), head.id, serial as number, total as number)
    );
    return accountFrom({ ...head, denyList }, head.roundFrom, entries, rules);
  }

  function write(key: string, account: Account, old: Account | undefined, record: number): void {
    const { history, denyList } = account;
    const before = old?.history ?? EMPTY_HISTORY;
    const head: StoredHead = { ...headOf(account), denyList: undefined, roundFrom: history.batchStart };
    putRow.run(key, HEAD_TIME, 0, 0, JSON.stringify(head));
    for (const { at, serial, total, approval } of changesIn(history, before)) {
      const fields = { ...approval, accountId: undefined, hasBareId: undefined, loose: undefined };
      putRow.run(key, at, serial, total, JSON.stringify(fields));
    }
    if (history.expiredMs !== before.expiredMs) deleteExpired.run(key, history.expiredMs);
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
