// Accounts as rows: one for an account's head, and one for each entry of its history.
import type { DatabaseSync } from "node:sqlite";
import type { Account } from "../../../core/account.ts";
import { changeIn, EMPTY_HISTORY } from "../../../core/history/history.ts";
import type { Id } from "../../../core/operation.ts";
import { formatControls } from "../../../json/format_answer.ts";
import { quote } from "../../../json/quote.ts";
import { accountFrom, entryFrom, type Head, headOf } from "../stored_account.ts";

/** Later than any entry. */
const HEAD_TIME = Number.MAX_SAFE_INTEGER;

/** `roundFrom` is the serial number with which the history's current batch began. */
type StoredHead = Head & { readonly roundFrom: number };

export interface AccountRows {
  read(key: string): Account | undefined;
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
  const getNext = db.prepare("select min(account) as key from accounts where account > ?");
  const putRow = db.prepare(
    "insert into accounts values (?1, ?2, ?3, ?4, ?5) on conflict do update set weight = ?4, json = ?5",
  );
  const deleteExpired = db.prepare("delete from accounts where account = ? and time <= ?");
  const denyLists = settingRows<Head["denyList"]>(db, "deny_lists", "names");
  const controlSets = settingRows<Head["controls"]>(db, "controls", "json");

  function read(key: string): Account | undefined {
    const rows = getRows.all(key);
    if (rows.length === 0) return undefined;
    const head: StoredHead = JSON.parse(rows.pop()!.json as string);
    const entries = rows.map(({ serial, total, json }) =>
      entryFrom(JSON.parse(json as string), head.id, serial as number, total as number)
    );
    return accountFrom(
      { ...head, denyList: denyLists.read(key), controls: controlSets.read(key) },
      head.roundFrom,
      entries,
    );
  }

  function write(key: string, account: Account, old: Account | undefined, record: number): void {
    const { history, denyList, controls } = account;
    const before = old?.history ?? EMPTY_HISTORY;
    const head: StoredHead = {
      ...headOf({ ...account, denyList: undefined, controls: undefined }),
      roundFrom: history.batchStart,
    };
    putRow.run(key, HEAD_TIME, 0, 0, JSON.stringify(head));
    const changed = changeIn(history, before);
    if (changed) {
      const { at, serial, total, approval } = changed;
      const fields = { ...approval, accountId: undefined, hasBareId: undefined, loose: undefined };
      putRow.run(key, at, serial, total, JSON.stringify(fields));
    }
    if (history.expiredMs !== before.expiredMs) deleteExpired.run(key, history.expiredMs);
    if (denyList && denyList !== old?.denyList) denyLists.write(key, record, quote(denyList.names));
    if (controls !== old?.controls) controlSets.write(key, record, controls ? formatControls(controls) : null);
  }

  function someNames(): Set<string> {
    const first = getNext.get("")!.key!;
    return new Set([first, getNext.get(first)!.key].flatMap((key) => key ? JSON.parse(key as string) : []));
  }

  return { read, write, someNames };
}

interface SettingRows<T> {
  read(key: string): T | undefined;
  write(key: string, record: number, json: string | null): void;
}

/** A setting that may be large has a table of its own, with a row for each value that the log may still need. */
function settingRows<T>(db: DatabaseSync, table: string, column: string): SettingRows<T> {
  const get = db.prepare(`select ${column} as json from ${table} where account = ? order by since desc limit 1`);
  const put = db.prepare(`insert into ${table} values (?, ?, null, ?)`);
  const end = db.prepare(`
    update ${table} set until = ?2 where account = ?1 and since = (select max(since) from ${table} where account = ?1)
  `);
  return {
    read: (key) => JSON.parse(get.get(key)?.json as string ?? "null") ?? undefined,
    write(key, record, json) {
      end.run(key, record);
      put.run(key, record, json);
    },
  };
}
