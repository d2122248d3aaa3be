// The search for `retry-at`, which skips from one full window to the next.
//
// Input that comes newest first would walk all the later history for every reason, so a long walk is noted. That is the
// core's one memo. A note holds the history that it was made on, and is used only while all of that is still there:
// more approvals can close a time, but never open one. So it changes no answer.
import { changesIn, type History } from "./history.ts";

const LONG_WALK = 8;
const MAX_NOTES = 1000;

/** With at least the approvals in `history`, there is no opening from `fromMs` up to `toMs`. */
interface Note {
  readonly history: History;
  readonly fromMs: number;
  readonly toMs: number;
}

/** Gives a later time to try, or nothing if this one is open. */
type Skip = (timeMs: number) => number | undefined;

/** Finds the first open time from `fromMs` on. On one history, searches with the same `question` must skip alike. */
type Search = (question: string, history: History, fromMs: number, skip: Skip) => number;

/** The search of one rule. */
export function openingSearch(): Search {
  const notes = new Map<string, Note>();

  return (question, history, fromMs, skip) => {
    const noted = notes.get(question);
    const note = noted && changesIn(noted.history, history).next().done ? noted : undefined;
    const { toMs, isLong } = walk(fromMs, skip, note);
    if (notes.size >= MAX_NOTES) notes.clear();
    if (isLong) notes.set(question, { history, fromMs, toMs });
    return toMs;
  };
}

function walk(fromMs: number, skip: Skip, note: Note | undefined): { toMs: number; isLong: boolean } {
  for (let timeMs = fromMs, steps = 0;; steps++) {
    if (note && timeMs >= note.fromMs && timeMs < note.toMs) {
      return { toMs: walk(note.toMs, skip, note).toMs, isLong: true };
    }
    const laterMs = skip(timeMs);
    if (laterMs === undefined) return { toMs: timeMs, isLong: steps >= LONG_WALK };
    timeMs = laterMs;
  }
}
