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

const encoder = new TextEncoder();
const buffer = new Uint8Array(128 * 1024);
let status = "";

export function print({ stdout }: Streams, text: string): void {
  try {
    writeAll(stdout, text);
  } catch (error) {
    if (error instanceof Deno.errors.BrokenPipe) throw new OutputClosed();
    throw new Failure(`cannot write to standard output: ${reasonOf(error)}`);
  }
}

/** Tells the user one line on standard error. */
export function warn(streams: Streams, message: string): void {
  showStatus(streams, "");
  printAside(streams, `authorize: ${printable(message)}\n`);
}

/** Shows a passing line on a terminal, in the place of the last one. */
export function showStatus(streams: Streams, text: string): void {
  if (text !== status && streams.stderr.isTerminal()) printAside(streams, `\r\x1b[K${status = text}`);
}

function printAside({ stderr }: Streams, text: string): void {
  try {
    writeAll(stderr, text);
  } catch {
    // There is nowhere left to report it, and the answers matter more.
  }
}

function writeAll(stream: Streams["stdout"], text: string): void {
  while (text !== "") {
    const { read, written } = encoder.encodeInto(text, buffer);
    for (let at = 0; at < written;) at += stream.writeSync(buffer.subarray(at, written));
    text = text.slice(read);
  }
}
