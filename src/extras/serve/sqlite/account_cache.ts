import { LRUCache } from "lru-cache";
import type { Account } from "../../../core/account.ts";
import { type Entry, viewOf } from "../../../core/history/history.ts";
import { roomBytes } from "../../../heap.ts";

/** The most that the accounts in memory may take, and so any one of them. The rest is for requests and garbage. */
export function cacheBytes(): number {
  return Math.max(8_000_000, Math.floor(roomBytes() / 2));
}

/** Makes a cache for the accounts that were used last. */
export function createAccountCache(maxSize = cacheBytes()): LRUCache<string, Account> {
  return new LRUCache({ maxSize, sizeCalculation: (account) => Math.min(accountBytes(account), maxSize) });
}

/** Estimates an account's memory, with the views of its history. */
export function accountBytes({ history, denyList, controls }: Account): number {
  return 1500 + logBytes(history.log).bytes + settingBytes(denyList?.names) + settingBytes(controls);
}

export function entryBytes({ approval }: Entry): number {
  let bytes = 450 + (approval.transactionId?.length ?? 0);
  if (approval.kind !== "transaction") return bytes;
  for (const name in approval.further) bytes += 80 + 2 * String(approval.further[name]).length;
  return bytes + 2 * (approval.merchant.length + (approval.country?.length ?? 0));
}

const logBytes = viewOf(
  () => ({ bytes: 0 }),
  (sum, entry, isKept) => sum.bytes += (isKept ? 1 : -1) * entryBytes(entry),
);

const settingSizes = new WeakMap<object, number>();

/** A list is kept as it was written, as it is compared, and as answers show it. */
function settingBytes(setting: Iterable<unknown> | undefined): number {
  if (!setting) return 0;
  if (!settingSizes.has(setting)) {
    settingSizes.set(
      setting,
      [...setting].flat(2).reduce((sum: number, item) => sum + 150 + 4 * String(item).length, 0),
    );
  }
  return settingSizes.get(setting)!;
}
