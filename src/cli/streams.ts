import { printable } from "../wire/quote.ts";
import { Failure, reasonOf } from "./failure.ts";

/** Nobody reads the output any more, as after `| head`. The run ends quietly. */
export class OutputClosed extends Error {}

/** The process's standard streams. */
export interface Streams {
  readonly stdin: typeof Deno.stdin;
  readonly stdout: typeof Deno.stdout;
  readonly stderr: typeof Deno.stderr;
}

/** A pipe takes up to so many bytes whole or not at all. */
const PIPE_BYTES = 4096;
const PROGRESS_MS = 250;
const MAX_PAUSE_MS = 16;

const encoder = new TextEncoder();
const buffer = new Uint8Array(128 * 1024);
let status = "";
let statusMs = 0;

export async function print(streams: Streams, text: string): Promise<void> {
  if (text !== "") showStatus(streams, "");
  try {
    if (streams.stdout.isTerminal()) await writeToTerminal(text);
    else writeAll(streams.stdout, text);
  } catch (error) {
    if (error instanceof Deno.errors.BrokenPipe) throw new OutputClosed();
    throw new Failure(`cannot write to standard output: ${reasonOf(error)}`);
  }
}

export async function printLines(streams: Streams, lines: Iterable<string>): Promise<void> {
  let text = "";
  for (const line of lines) {
    text += line + "\n";
    if (text.length < buffer.length / 4) continue;
    await print(streams, text);
    text = "";
  }
  await print(streams, text);
}

/** Tells the user one line on standard error. */
export function warn(streams: Streams, message: string): void {
  showStatus(streams, "");
  printAside(streams, `authorize: ${printable(message)}\n`);
}

/** Shows on a terminal how far a long job is, a few times a second, until anything else is written. */
export function showProgress(streams: Streams, describe: () => string): void {
  if (performance.now() - (statusMs ||= performance.now()) < PROGRESS_MS) return;
  statusMs = performance.now();
  showStatus(streams, describe());
}

export function showStatus(streams: Streams, text: string): void {
  if (text !== status && streams.stderr.isTerminal()) printAside(streams, `\r\x1b[K${status = text}`);
}

export function printAside({ stderr }: Streams, text: string): void {
  try {
    writeAll(stderr, text);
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
 * Deno buffers output by lines, and a write that would block may have sent any part of its bytes. So each piece is one
 * that it passes on at once, and that a pipe cannot split: then trying it again repeats nothing.
 */
function writeAll(stream: Streams["stdout"], text: string): void {
  const { read, written } = encoder.encodeInto(text, buffer);
  const bytes = read === text.length ? buffer.subarray(0, written) : encoder.encode(text);
  for (let at = 0; at < bytes.length;) {
    const piece = bytes.subarray(at, at + PIPE_BYTES);
    const lines = piece.subarray(0, piece.lastIndexOf(0x0a) + 1 || piece.length);
    at += whenReady(() => stream.writeSync(lines));
  }
}

/** Reads or writes a stream, and waits for one that another process has made non-blocking, as Node does. */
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
