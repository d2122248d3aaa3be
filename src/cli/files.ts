import { type Input, readOperations } from "../read.ts";
import { Failure, reasonOf } from "./failure.ts";
import { type Streams, warn } from "./streams.ts";

const CHUNK_BYTES = 64 * 1024;

/** A batch of operations, and the start of a message about one of them: the file's name, if there is one. */
export interface Batch {
  readonly inputs: readonly Input[];
  readonly prefix: string;
}

/** The operations in the files, or on standard input. It fails before the first if any file cannot be read. */
export async function* readFiles(paths: readonly string[], streams: Streams): AsyncGenerator<Batch> {
  for (const path of paths) if (!isStdin(path)) checkReadable(path);
  let warned = false;
  for (const path of paths.length > 0 ? paths : ["-"]) {
    const prefix = isStdin(path) ? "" : `${path}: `;
    if (isStdin(path) && streams.stdin.isTerminal()) {
      warn(streams, "type one JSON operation a line and end with Ctrl-D, or see authorize --help");
    }
    const onWindows1252 = (): void => {
      if (!warned) warn(streams, `${prefix}warning: lines that are not valid UTF-8 are read as Windows-1252`);
      warned = true;
    };
    for await (const inputs of readOperations(readChunks(path, streams), onWindows1252)) yield { inputs, prefix };
  }
}

/** The bytes of a file. Each chunk is good until the next is asked for. */
export function* readChunks(path: string, { stdin }: Streams): Generator<Uint8Array> {
  const buffer = new Uint8Array(CHUNK_BYTES);
  let file: Deno.FsFile | undefined;
  try {
    if (!isStdin(path)) file = Deno.openSync(path);
    for (let count; (count = (file ?? stdin).readSync(buffer)) !== null;) yield buffer.subarray(0, count);
  } catch (error) {
    throw unreadable(path, reasonOf(error));
  } finally {
    file?.close();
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
