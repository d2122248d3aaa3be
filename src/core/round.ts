// The newest few entries of a history, as a chain from the latest in time back to the earliest.
// An entry that comes in time order adds one link, and shares all the others.
import type { Entry } from "./history.ts";

export type Round = Link | undefined;

interface Link {
  readonly entry: Entry;
  readonly before: Round;
  readonly size: number;
}

/** Adds an entry in its place, which is after all others of its time. */
export function withEntry(round: Round, entry: Entry): Link {
  if (!round || round.entry.at <= entry.at) return link(round, entry);
  return link(withEntry(round.before, entry), round.entry);
}

/** The entries of a round, oldest first. */
export function entriesOf(round: Round): Entry[] {
  const entries: Entry[] = [];
  for (; round; round = round.before) entries.push(round.entry);
  return entries.reverse();
}

/** The round of some entries, which must be oldest first. */
export function roundOf(entries: readonly Entry[]): Round {
  return entries.reduce<Round>(link, undefined);
}

function link(before: Round, entry: Entry): Link {
  return { entry, before, size: (before?.size ?? 0) + 1 };
}
