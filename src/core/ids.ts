// Where in a history an id may be: a persistent trie over the hashes of ids. It holds only numbers, side by side,
// since over many accounts a tree of the ids themselves spends most of its time waiting for memory.
import type { Item } from "./tree.ts";

/** A leaf has three numbers for each id: its hash, and the `at` and `serial` of its entry. */
export type Ids = readonly number[] | { readonly branches: readonly Ids[] };
export type Place = Pick<Item, "at" | "serial">;

export const NO_IDS: Ids = [];

const LEAF_LENGTH = 3 * 24;
const HASH_BITS = 30;
const BITS_A_LEVEL = 3;
const BRANCHES = 2 ** BITS_A_LEVEL;

/** The places of all ids that have the hash of this one. Their entries may be forgotten. */
export function placesOf(ids: Ids, id: string): Place[] {
  const hash = hashOf(id);
  for (let level = 0; "branches" in ids; level++) ids = ids.branches[branchOf(hash, level)]!;
  const places: Place[] = [];
  for (let n = 0; n < ids.length; n += 3) if (ids[n] === hash) places.push({ at: ids[n + 1]!, serial: ids[n + 2]! });
  return places;
}

/** Adds an id. A leaf that is full first drops the places up to `forgottenMs`, and splits if that is not enough. */
export function withId(ids: Ids, id: string, { at, serial }: Place, forgottenMs: number): Ids {
  return added(ids, 0, hashOf(id), at, serial, forgottenMs);
}

function added(ids: Ids, level: number, hash: number, at: number, serial: number, forgottenMs: number): Ids {
  if ("branches" in ids) {
    const branch = branchOf(hash, level);
    const changed = added(ids.branches[branch]!, level + 1, hash, at, serial, forgottenMs);
    return { branches: ids.branches.with(branch, changed) };
  }
  const leaf = ids.toSpliced(ids.length, 0, hash, at, serial);
  if (leaf.length <= LEAF_LENGTH) return leaf;
  const kept = leaf.filter((_, n) => leaf[n - n % 3 + 1]! > forgottenMs);
  if (kept.length <= LEAF_LENGTH || level === HASH_BITS / BITS_A_LEVEL) return kept;
  const part = (branch: number): Ids => kept.filter((_, n) => branchOf(kept[n - n % 3]!, level) === branch);
  return { branches: Array.from({ length: BRANCHES }, (_, branch) => part(branch)) };
}

function branchOf(hash: number, level: number): number {
  return (hash >> level * BITS_A_LEVEL) % BRANCHES;
}

/** FNV-1a, folded. */
export function hashOf(text: string): number {
  let hash = 0x811c9dc5;
  for (let n = 0; n < text.length; n++) hash = Math.imul(hash ^ text.charCodeAt(n), 0x01000193);
  return (hash ^ hash >>> 15) >>> 32 - HASH_BITS;
}
