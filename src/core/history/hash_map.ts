// A persistent map from strings: a trie over their hashes. A change gives a new map that shares all but one path.

export type HashMap<V> = Leaf<V> | Branch<V>;

type Leaf<V> = readonly Pair<V>[];

interface Branch<V> {
  readonly children: readonly HashMap<V>[];
}

interface Pair<V> {
  readonly hash: number;
  readonly key: string;
  readonly value: V;
}

export const EMPTY_MAP: HashMap<never> = [];

const HASH_BITS = 28;
const BITS_PER_LEVEL = 4;
const WIDTH = 2 ** BITS_PER_LEVEL;
const MAX_LEAF = 8;

export function get<V>(map: HashMap<V>, key: string): V | undefined {
  const hash = hashOf(key);
  for (let shift = 0; "children" in map; shift += BITS_PER_LEVEL) map = map.children[slotOf(hash, shift)]!;
  return map.find((pair) => pair.hash === hash && pair.key === key)?.value;
}

/** Sets a key, or deletes it if the value is `undefined`. */
export function set<V>(map: HashMap<V>, key: string, value: V | undefined, hash = hashOf(key), shift = 0): HashMap<V> {
  if ("children" in map) {
    const slot = slotOf(hash, shift);
    return { children: map.children.with(slot, set(map.children[slot]!, key, value, hash, shift + BITS_PER_LEVEL)) };
  }
  const found = map.findIndex((pair) => pair.hash === hash && pair.key === key);
  const others = found < 0 ? map : map.toSpliced(found, 1);
  if (value === undefined) return others;
  const leaf = others.toSpliced(0, 0, { hash, key, value });
  if (leaf.length <= MAX_LEAF || shift === HASH_BITS) return leaf;
  return {
    children: Array.from({ length: WIDTH }, (_, slot) => leaf.filter(({ hash }) => slotOf(hash, shift) === slot)),
  };
}

function slotOf(hash: number, shift: number): number {
  return (hash >> shift) & (WIDTH - 1);
}

/** The FNV-1a hash, cut to its high bits. */
export function hashOf(text: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return hash >>> (32 - HASH_BITS);
}
