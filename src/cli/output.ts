import { printable } from "../json/quote.ts";
import { Failure, reasonOf } from "./failure.ts";

/** Nobody reads the output any more, as after `| head`. The run ends quietly. */
export class OutputClosed extends Error {}

/** A write of at most this many bytes to a pipe is atomic, on every system. */
const PIPE_BYTES = 512;
/** Only output of this length is worth asking what it goes to, which can take longer than the program's start. */
const LONG_BYTES = 16 * 1024;
const MAX_PAUSE_MS = 16;

const encoder = new TextEncoder();
const buffer = new Uint8Array(128 * 1024);
/** The most that standard output is sure to take either whole or not at all. */
let atomicBytes: number | undefined;
let status = "";

export function print(text: string): void {
  if (text !== "") showStatus("");
  try {
    const bytes = encode(text);
    if (bytes.length > LONG_BYTES) atomicBytes ??= measureAtomicBytes();
    for (let at = 0; at < bytes.length;) at += writeSome(bytes.subarray(at));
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
    // Standard error has no buffer, so a write that would block has taken nothing.
    const bytes = encode(text);
    for (let at = 0; at < bytes.length;) at += whenReady(() => Deno.stderr.writeSync(bytes.subarray(at)));
  } catch {
    // There is nowhere left to report it, and the answers matter more.
  }
}

/**
 * Deno buffers standard output by lines and flushes after each write. If that would block, it does not say how much it
 * took. So there are only two safe writes. Lines that are atomic go out at once or not at all, and can be retried. A
 * short text without a line end always goes into the buffer, so only the flush is retried, by writing nothing.
 */
function writeSome(bytes: Uint8Array): number {
  const lines = bytes.subarray(0, bytes.lastIndexOf(0x0a, (atomicBytes ?? 1) - 1) + 1);
  if (lines.length > 0) return whenReady(() => Deno.stdout.writeSync(lines));
  const part = bytes.subarray(0, PIPE_BYTES), lineEnd = part.indexOf(0x0a);
  const length = lineEnd < 0 ? part.length : lineEnd;
  let attempts = 0;
  whenReady(() => Deno.stdout.writeSync(part.subarray(0, attempts++ === 0 ? length : 0)));
  return length;
}

/** A file never blocks, and nor does /dev/null. A socket or a terminal may take a single byte. */
function measureAtomicBytes(): number {
  const info = globalThis.process.getBuiltinModule("node:fs").fstatSync(1);
  return info.isFile() || (info.isCharacterDevice() && !Deno.stdout.isTerminal())
    ? Infinity
    : info.isFIFO()
    ? PIPE_BYTES
    : 1;
}

function encode(text: string): Uint8Array {
  const { read, written } = encoder.encodeInto(text, buffer);
  return read === text.length ? buffer.subarray(0, written) : encoder.encode(text);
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
