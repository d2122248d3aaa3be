// A persistent map from strings: a trie over their hashes. A change gives a new map that shares all but one path.

export type HashMap<V> = Branch<V> | Leaf<V> | undefined;

/** Has a child for each value of the next few bits of a hash. */
type Branch<V> = HashMap<V>[];

interface Leaf<V> {
  readonly hash: number;
  readonly key: string;
  readonly value: V;
  /** Another key that has the same hash. */
  readonly next: Leaf<V> | undefined;
}

export const EMPTY_MAP: HashMap<never> = undefined;

const HASH_BITS = 28;
const BITS_PER_LEVEL = 4;
const EMPTY_BRANCH: Branch<never> = Array.from({ length: 2 ** BITS_PER_LEVEL });

export function get<V>(map: HashMap<V>, key: string): V | undefined {
  const hash = hashOf(key);
  for (let shift = 0; Array.isArray(map); shift += BITS_PER_LEVEL) map = map[slotOf(hash, shift)];
  while (map && map.key !== key) map = map.next;
  return map?.value;
}

/** Sets a key, or deletes it if the value is `undefined`. */
export function set<V>(map: HashMap<V>, key: string, value: V | undefined, hash = hashOf(key), shift = 0): HashMap<V> {
  if (!Array.isArray(map) && (!map || map.hash === hash)) {
    const next = without(map, key);
    return value === undefined ? next : { hash, key, value, next };
  }
  // A leaf with another hash moves down into a new branch.
  const branch = Array.isArray(map) ? map : (EMPTY_BRANCH as Branch<V>).with(slotOf(map.hash, shift), map);
  const slot = slotOf(hash, shift);
  const changed = branch.with(slot, set(branch[slot], key, value, hash, shift + BITS_PER_LEVEL));
  return changed.some(Boolean) ? changed : undefined;
}

function without<V>(leaf: Leaf<V> | undefined, key: string): Leaf<V> | undefined {
  if (!leaf) return undefined;
  return leaf.key === key ? leaf.next : { ...leaf, next: without(leaf.next, key) };
}

function slotOf(hash: number, shift: number): number {
  return (hash >> shift) & (EMPTY_BRANCH.length - 1);
}

/** The FNV-1a hash, cut to its high bits. */
export function hashOf(text: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return hash >>> (32 - HASH_BITS);
}
