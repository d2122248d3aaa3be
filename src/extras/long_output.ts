// Output of commands that run for long, or print much.
import { print, showStatus } from "../cli/output.ts";

const CHUNK_LENGTH = 32 * 1024;
const PROGRESS_EVERY_MS = 250;

let progressMs: number | undefined;

export async function printLines(lines: Iterable<string>): Promise<void> {
  let text = "";
  for (const line of lines) {
    text += line + "\n";
    if (text.length < CHUNK_LENGTH) continue;
    await print(text);
    text = "";
  }
  await print(text);
}

/** Shows on a terminal how far a long job is, a few times a second. */
export function showProgress(describe: () => string): void {
  progressMs ??= performance.now();
  if (performance.now() - progressMs < PROGRESS_EVERY_MS) return;
  progressMs = performance.now();
  showStatus(describe());
}
