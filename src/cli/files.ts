import { readOperations } from "../input/operations.ts";
import { isHeapFull } from "../store/heap.ts";
import type { Input, Parser } from "../wire/parse.ts";
import { Failure, reasonOf } from "./failure.ts";
import { type Streams, warn, whenReady } from "./streams.ts";

export const NOT_UTF8 = "warning: lines that are not valid UTF-8 are read as Windows-1252";
const CHUNK_BYTES = 64 * 1024;

export interface Batch {
  readonly inputs: readonly Input[];
  readonly path: string;
}

/** The operations in the files, or on standard input. It fails before the first if any file cannot be read. */
export async function* readFiles(paths: readonly string[], parser: Parser, streams: Streams): AsyncGenerator<Batch> {
  for (const path of paths) if (!isStdin(path)) checkReadable(path);
  let warned = false;
  for (const path of paths.length > 0 ? paths : ["-"]) {
    if (isStdin(path) && streams.stdin.isTerminal()) {
      warn(streams, "type one JSON operation a line and end with Ctrl-D, or see authorize --help");
    }
    const onWindows1252 = (): void => {
      if (!warned) warnAbout(path, NOT_UTF8, streams);
      warned = true;
    };
    for await (const inputs of readOperations(readChunks(path, streams), parser, onWindows1252)) {
      if (isHeapFull(inputs) && inputs[0]) {
        throw new Failure(about(path, `line ${inputs[0].line}: memory is full, so nothing from here on was decided`));
      }
      yield { inputs, path };
    }
  }
}

/** Tells the user something about a file, with its name if it has one. */
export function warnAbout(path: string, message: string, streams: Streams): void {
  warn(streams, about(path, message));
}

export function about(path: string, message: string): string {
  return isStdin(path) ? message : `${path}: ${message}`;
}

/** The bytes of a file. Each chunk is good until the next is asked for. */
export function* readChunks(path: string, { stdin }: Streams): Generator<Uint8Array> {
  const buffer = new Uint8Array(CHUNK_BYTES);
  let file: Deno.FsFile | undefined;
  try {
    if (!isStdin(path)) file = Deno.openSync(path);
    for (let count; (count = whenReady(() => (file ?? stdin).readSync(buffer))) !== null;) {
      yield buffer.subarray(0, count);
    }
  } catch (error) {
    throw unreadable(path, reasonOf(error));
  } finally {
    file?.close();
  }
}

export function exists(path: string): boolean {
  try {
    Deno.lstatSync(path);
    return true;
  } catch {
    return false;
  }
}

function checkReadable(path: string): void {
  try {
    const { isDirectory, isFile } = Deno.statSync(path);
    if (isDirectory) throw new Error("Is a directory");
    // Opening a named pipe twice would lose what its writer sent.
    if (isFile) Deno.openSync(path).close();
  } catch (error) {
    throw unreadable(path, reasonOf(error));
  }
}

function isStdin(path: string): boolean {
  return path === "-" || path === "/dev/stdin";
}

function unreadable(path: string, reason: string): Failure {
  return new Failure(`cannot read ${isStdin(path) ? "standard input" : path}: ${reason}`);
}
