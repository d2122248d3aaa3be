// The data file: its format, and opening it. Every format that was released must go on opening: see testdata/stored/.
import { DatabaseSync } from "node:sqlite";
import { statOf } from "../stat.ts";

const FORMAT = 1;
/** "Auth", in the place that SQLite's header has for a program's mark. */
const APPLICATION_ID = 0x41757468;
const BUSY_MS = 2000;

// Users' text is always within JSON here, since SQLite's own would lose a NUL or a lone surrogate.
// `account` is the id as a JSON string, or '' for the unnamed account.
const SCHEMA = `
  -- An account's entries, and after them its head, so that a purchase mostly changes one page.
  create table accounts (
    account text, time integer, serial integer, weight integer not null, json text not null,
    primary key (account, time, serial)
  ) without rowid;
  -- A list is in force from the record that set it until the one that replaced it.
  create table deny_lists (
    account text, since integer, until integer, names text not null, primary key (account, since)
  );
  create index replaced_lists on deny_lists (until) where until is not null;
  create table log (
    number integer primary key, received integer not null, policy text not null, account text not null,
    creates integer not null, operation text not null, answer text not null
  );
  create table dropped (up_to integer not null);
  insert into dropped values (0);
  create table policies (name text primary key, text text not null);
  pragma application_id = ${APPLICATION_ID};
  pragma user_version = ${FORMAT};
`;

export interface DataFile {
  readonly db: DatabaseSync;
  /** SQLite would go on writing to a file that has been removed, and all of that would be lost. */
  isInPlace(): boolean;
  close(): void;
}

/** Opens a data file for this process alone, and creates it if it is missing or empty. */
export function openToServe(given: string): DataFile {
  const { path, file } = openChecked(given, { read: true, write: true, create: true, mode: 0o600 });
  // Only on Linux does this kind of lock leave SQLite's own alone. It lasts until the process ends, however it does.
  const lock = Deno.build.os === "linux" ? file : Deno.openSync(`${path}-lock`, { write: true, create: true });
  if (!lock.tryLockSync(true)) throw new Error("another server has it open");
  openFiles.push(lock);
  if (file.statSync().mode! & 0o077) Deno.chmodSync(path, 0o600);

  const db = new DatabaseSync(path);
  db.exec(`pragma busy_timeout = ${BUSY_MS}`);
  if (db.prepare("pragma page_count").get()!.page_count === 0) db.exec(`begin; ${SCHEMA}; commit`);
  checkFormat(formatOf(db));
  db.exec("pragma journal_mode = wal; pragma synchronous = full; pragma fullfsync = on");
  db.exec(`pragma wal_autocheckpoint = 8000; pragma journal_size_limit = ${64 * 1024 * 1024}`);
  db.exec("pragma cache_size = -16000; begin immediate; commit");

  const { ino } = file.statSync();
  return {
    db,
    isInPlace: () => statOf(path)?.ino === ino,
    close() {
      try {
        // At rest it is one plain file, which can be read where nothing may be written.
        db.exec("pragma busy_timeout = 0; pragma journal_mode = delete");
      } catch {
        // A reader has it open, or the disk is full. It is whole all the same.
      }
      db.close();
    },
  };
}

/** Opens a data file that a server may be writing. */
export function openToRead(given: string): DatabaseSync {
  const { path, file } = openChecked(given, { read: true });
  if (file.statSync().size === 0) throw new Error("it is empty");
  const db = new DatabaseSync(path, { readOnly: true });
  db.exec(`pragma busy_timeout = ${BUSY_MS}`);
  checkFormat(formatOf(db));
  return db;
}

/** Closing any handle of a file would drop the locks that SQLite holds on it. */
const openFiles: Deno.FsFile[] = [];

/** Reads the header itself, since SQLite may write to a file that it only opens. */
function openChecked(given: string, options: Deno.OpenOptions): { path: string; file: Deno.FsFile } {
  if (statOf(given)?.isFile === false) throw new Error("it is no regular file");
  const file = Deno.openSync(given, options);
  openFiles.push(file);
  const header = new Uint8Array(100);
  if (file.readSync(header) !== null) {
    const numbers = new DataView(header.buffer);
    const isSqlite = new TextDecoder().decode(header).startsWith("SQLite format 3\0");
    if (!isSqlite || numbers.getInt32(68) !== APPLICATION_ID) throw new Error("it is no data file of authorize");
    checkFormat(numbers.getInt32(60));
  }
  // As a full path, it cannot be one of the names that are special to SQLite, such as :memory:.
  return { path: Deno.realPathSync(given), file };
}

/** The header in the file may be older than the one in its write-ahead log. */
function formatOf(db: DatabaseSync): number {
  return db.prepare("pragma user_version").get()!.user_version as number;
}

function checkFormat(format: number): void {
  if (format !== FORMAT) throw new Error(`it is in format ${format}, and this program reads ${FORMAT}; upgrade it`);
}
