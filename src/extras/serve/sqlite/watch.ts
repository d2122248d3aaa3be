// Notices what other programs do to a data file while a server has it open. SQLite would go on writing all the same.
import { statOf } from "../stat.ts";

export interface Fault {
  readonly message: string;
  /** The suffix of the file that has been overwritten. A file that has only been moved may come back. */
  readonly overwritten?: string;
}

/** Each file must keep its inode. It must keep its size and time too, except while this process writes to it. */
export class Watch {
  readonly #path: string;
  readonly #known = new Map<string, Deno.FileInfo>();
  readonly #wal: Deno.FsFile;
  #overwritten: Fault | undefined;
  /** The suffix of a file that this process wrote just as one was moved. */
  #unseen: string | undefined;

  constructor(path: string) {
    this.#path = path;
    this.#wal = Deno.openSync(`${path}-wal`);
    for (const suffix of ["", "-wal", "-lock"]) {
      const info = statOf(path + suffix);
      if (info) this.#known.set(suffix, info);
    }
  }

  /** Checks all the files, or only the one with the suffix `written`, which this process has just written. */
  findFault(written?: "" | "-wal"): Fault | undefined {
    if (this.#overwritten) return this.#overwritten;
    for (const [suffix, known] of this.#known) {
      if (written !== undefined && suffix !== written) continue;
      const info = statOf(this.#path + suffix);
      const name = suffix ? `its ${suffix}` : "it";
      if (!info || info.ino !== known.ino) {
        this.#unseen = written ?? this.#unseen;
        return { message: `${name} has been moved or removed` };
      }
      const isSame = info.size === known.size && info.mtime?.getTime() === known.mtime?.getTime();
      if (isSame || suffix === "-lock") continue;
      const isOurs = suffix === (written ?? this.#unseen) && this.#isIntact(suffix, info.size >= known.size);
      if (!isOurs) {
        return this.#overwritten = { message: `${name} has been overwritten by another program`, overwritten: suffix };
      }
      this.#known.set(suffix, info);
    }
    this.#unseen = undefined;
  }

  get walBytes(): number {
    return this.#known.get("-wal")!.size;
  }

  close(): void {
    this.#wal.close();
  }

  /** A foreign write may come during one of ours. It starts by cutting the file, which leaves it short or blank. */
  #isIntact(suffix: string, isAsLong: boolean): boolean {
    if (suffix === "") return isAsLong;
    const magic = new Uint8Array(1);
    this.#wal.seekSync(0, Deno.SeekMode.Start);
    return this.#wal.readSync(magic) === 1 && magic[0] !== 0;
  }
}
