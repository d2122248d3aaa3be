// A data file that a server has open. SQLite would go on writing to one that has been removed, and keeps the newest
// commits in a second file, the write-ahead log. This watches both, so that neither loses an answered operation.
import { basename, dirname, join } from "node:path";
import { backup, type DatabaseSync } from "node:sqlite";
import { statOf } from "../stat.ts";
import type { Opened } from "./open.ts";

const WATCH_EVERY_MS = 2000;
/** About what a commit of many operations needs. */
const ROOM = new Uint8Array(256 * 1024);

export class DataFile {
  readonly db: DatabaseSync;
  readonly #path: string;
  readonly #warn: (text: string) => void;
  readonly #inodes: ReadonlyMap<string, number | null | undefined>;
  readonly #timer = setInterval(() => this.#watch(), WATCH_EVERY_MS);
  /** While the file is not in its place: the path of the copy that was saved, or nothing if that failed. */
  #rescue: Promise<string | undefined> | undefined;

  constructor({ db, path }: Opened, warn: (text: string) => void) {
    this.db = db;
    this.#path = path;
    this.#warn = warn;
    this.#inodes = new Map([path, `${path}-wal`].map((each) => [each, statOf(each)?.ino]));
    Deno.unrefTimer(this.#timer);
  }

  /** Throws if a commit now could be lost. */
  checkPlace(): void {
    const fault = this.#noticeMove();
    if (fault) throw new Error(fault);
  }

  /** Throws if the disk is full. SQLite may not notice for a while, since it writes over its old log. */
  checkRoom(): void {
    const probe = `${this.#path}-probe`;
    try {
      Deno.writeFileSync(probe, ROOM, { mode: 0o600 });
    } catch (error) {
      // The message ends with the path, which is not for clients.
      throw new Error((error as Error).message.replace(/ \(os error.*/s, ""));
    } finally {
      if (statOf(probe)) Deno.removeSync(probe);
    }
  }

  /** Throws unless the file alone now holds every commit. */
  async close(): Promise<void> {
    clearInterval(this.#timer);
    const fault = this.#noticeMove();
    if (fault) {
      // The database is left open, since closing it could delete the log of another file that has taken its name.
      const copy = await this.#rescue ?? await this.#saveCopy();
      throw new Error(`${fault}; ${copy ? `all that was answered is in ${copy}` : "its newest commits may be lost"}`);
    }
    const cause = this.#checkpoint("truncate");
    if (cause) throw new Error(`${cause}, so its newest commits are only in ${this.#path}-wal; keep the two together`);
    try {
      // At rest it is one plain file, which can be read where nothing may be written.
      this.db.exec("pragma busy_timeout = 0; pragma journal_mode = delete");
    } catch {
      // A reader has it open, or the disk is full. It is whole all the same.
    }
    this.db.close();
  }

  #watch(): void {
    this.#noticeMove();
    this.#checkpoint("passive");
  }

  /** Says what has been moved or removed, if anything, and then saves a copy once. */
  #noticeMove(): string | undefined {
    const [gone] = this.#inodes.entries().find(([path, inode]) => statOf(path)?.ino !== inode) ?? [];
    if (gone) {
      this.#rescue ??= this.#saveCopy();
      return `${gone === this.#path ? "it" : "its -wal"} has been moved or removed`;
    }
    this.#rescue?.then((copy) => copy && this.#warn(`the data file is back, so ${copy} is not needed`));
    this.#rescue = undefined;
  }

  async #saveCopy(): Promise<string | undefined> {
    const folder = dirname(this.#path);
    const copy = join(folder, `rescued-${new Date().toISOString().replace(/[-:.]/g, "")}-${basename(this.#path)}`);
    const start = `${this.#path} or its -wal has been moved or removed`;
    try {
      Deno.mkdirSync(folder, { recursive: true, mode: 0o700 });
      Deno.writeTextFileSync(copy, "", { createNew: true, mode: 0o600 });
      await backup(this.db, copy);
      this.#warn(`${start}; saved all that was answered as ${copy}`);
      return copy;
    } catch (error) {
      this.#warn(`${start}, and no copy could be saved: ${(error as Error).message}; make room before you stop`);
      // A part of a copy must not pass for a whole one.
      await Deno.remove(copy).catch(() => {});
    }
  }

  /** Copies the commits from the log into the file. Gives the cause if any are left. */
  #checkpoint(mode: "passive" | "truncate"): string | undefined {
    try {
      const { log, checkpointed } = this.db.prepare(`pragma wal_checkpoint(${mode})`).get()!;
      return log === checkpointed && log !== -1 ? undefined : "another program is still reading it";
    } catch (error) {
      return (error as Error).message;
    }
  }
}
