import { printable } from "../json/quote.ts";
import { Failure, reasonOf } from "./failure.ts";

/** Nobody reads the output any more, as after `| head`. The run ends quietly. */
export class OutputClosed extends Error {}

/** A write of at most this many bytes to a pipe is atomic. */
const PIPE_BYTES = 4096;
const MAX_PAUSE_MS = 16;

const encoder = new TextEncoder();
const buffer = new Uint8Array(128 * 1024);
let status = "";

export async function print(text: string): Promise<void> {
  if (text !== "") showStatus("");
  try {
    if (Deno.stdout.isTerminal()) await writeToTerminal(text);
    else writeAll(Deno.stdout, text);
  } catch (error) {
    if (error instanceof Deno.errors.BrokenPipe) throw new OutputClosed();
    throw new Failure(`cannot write to standard output: ${reasonOf(error)}`);
  }
}

/** Tells the user one line on standard error. */
export function warn(message: string): void {
  showStatus("");
  printToStderr(`authorize: ${printable(message)}\n`);
}

/** Shows a line of progress on a terminal, until anything else is written. An empty text clears it. */
export function showStatus(text: string): void {
  if (text !== status && Deno.stderr.isTerminal()) printToStderr(`\r\x1b[K${status = text}`);
}

export function printToStderr(text: string): void {
  try {
    writeAll(Deno.stderr, text);
  } catch {
    // There is nowhere left to report it, and the answers matter more.
  }
}

/** A non-blocking terminal may take any part of a write, and only Node's stream keeps count of how much that was. */
function writeToTerminal(text: string): Promise<void> {
  return new Promise((resolve, reject) => {
    process.stdout.once("error", reject).write(text, (error) => {
      if (error) return;
      process.stdout.off("error", reject);
      resolve();
    });
  });
}

/**
 * Deno buffers output by lines, and a write that would block may have sent any part of its bytes. So each write ends at
 * a line end and is small enough to be atomic, which makes it safe to retry.
 */
function writeAll(stream: typeof Deno.stdout, text: string): void {
  const { read, written } = encoder.encodeInto(text, buffer);
  const bytes = read === text.length ? buffer.subarray(0, written) : encoder.encode(text);
  for (let at = 0; at < bytes.length;) {
    const piece = bytes.subarray(at, at + PIPE_BYTES);
    const lines = piece.subarray(0, piece.lastIndexOf(0x0a) + 1 || piece.length);
    at += whenReady(() => stream.writeSync(lines));
  }
}

/** Retries a read or write that would block. Another process, such as Node, may have made the stream non-blocking. */
export function whenReady<T>(attempt: () => T): T {
  for (let pauseMs = 0.25;; pauseMs = Math.min(2 * pauseMs, MAX_PAUSE_MS)) {
    try {
      return attempt();
    } catch (error) {
      if (!(error instanceof Deno.errors.WouldBlock)) throw error;
    }
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pauseMs);
  }
}
