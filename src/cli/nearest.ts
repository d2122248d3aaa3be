import { levenshteinDistance } from "@std/text/levenshtein-distance";

const distance: (a: string, b: string) => number = levenshteinDistance;

/** Gives the known word that `typed` is most likely a typo of, if any is close. */
export function nearest(typed: string, known: readonly string[]): string | undefined {
  if (known.includes(typed)) return typed;
  const word = typed.slice(0, 64).toLowerCase();
  const [best] = known.toSorted((a, b) => distance(word, a) - distance(word, b));
  return best !== undefined && distance(word, best) <= Math.max(2, best.length / 3) ? best : undefined;
}
