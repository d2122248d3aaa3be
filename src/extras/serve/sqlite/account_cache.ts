import { LRUCache } from "lru-cache";
import type { Account } from "../../../core/account.ts";

const MAX_BYTES = 80_000_000;
/** At least this many accounts fit however large they are, since a large one is slow to read again. */
const MIN_ACCOUNTS = 16;

/** Makes a cache for the accounts that were used last. */
export function createAccountCache(): LRUCache<string, Account> {
  return new LRUCache({
    maxSize: MAX_BYTES,
    sizeCalculation: (account) => Math.min(estimateBytes(account), MAX_BYTES / MIN_ACCOUNTS),
  });
}

function estimateBytes({ history, denyList, controls }: Account): number {
  const lists = [denyList?.names, ...controls?.values() ?? []].filter(Array.isArray);
  return lists.reduce((bytes, list) => bytes + 200 * list.length, 1000 + 500 * history.size);
}
