import { sizeOf } from "../../core/history.ts";
import type { Account } from "../../core/types.ts";

const MAX_BYTES = 80_000_000;
/** So many stay however large they are, since reading one takes as long as its history is. */
const MIN_ACCOUNTS = 16;

/** The accounts that were used last. */
export class Cache {
  /** From the one that was used longest ago. */
  readonly #accounts = new Map<string, Account>();
  #bytes = 0;

  get(key: string): Account | undefined {
    return this.#accounts.get(key);
  }

  use(key: string, account: Account): void {
    this.drop(key);
    this.#accounts.set(key, account);
    if ((this.#bytes += bytesOf(account)) <= MAX_BYTES) return;
    // Many at once, since finding the first of a Map steps over all that were deleted before it.
    for (const oldest of this.#accounts.keys()) {
      if (this.#bytes <= 0.95 * MAX_BYTES || this.#accounts.size <= MIN_ACCOUNTS) break;
      this.drop(oldest);
    }
  }

  drop(key: string): void {
    const account = this.#accounts.get(key);
    if (account) this.#bytes -= bytesOf(account);
    this.#accounts.delete(key);
  }
}

/** Roughly, for texts of a usual length. */
function bytesOf({ history, denyList }: Account): number {
  return 1000 + 500 * sizeOf(history) + 200 * (denyList?.names.length ?? 0);
}
