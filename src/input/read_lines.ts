import { TextLineStream } from "@std/streams/text-line-stream";
import { type Bytes, concat, CR, decodeLines, isLineEnd, LF, withoutUtf16 } from "./encoding.ts";

/** The most that one line or one operation may hold. */
export const MAX_BYTES = 16 * 1024 * 1024;
const BLOCK_BYTES = 64 * 1024;

/** Stands for a line that was too long to keep. */
export interface LongLine {
  readonly start: string;
}

/** The lines of a stream, in batches. Each batch comes before any more input is waited for. */
export async function* readLines(bytes: Bytes, onWindows1252?: () => void): AsyncGenerator<string[] | LongLine> {
  for await (const block of blocksOf(withCrLfWhole(withoutUtf16(bytes)))) {
    yield block instanceof Uint8Array ? await linesIn(decodeLines(block, onWindows1252)) : block;
  }
}

/**
 * Each block gets a new stream, because only a stream's end shows that all of its lines have been read. One stream for
 * all would need marks between the blocks, and reads that do not block, which take up to a fifth longer.
 */
async function linesIn(text: string): Promise<string[]> {
  const stream: TransformStream<string, string> = new TextLineStream({ allowCR: true });
  const [writer, reader] = [stream.writable.getWriter(), stream.readable.getReader()];
  void writer.write(text);
  void writer.close();
  const lines: string[] = [];
  for (let next = await reader.read(); !next.done; next = await reader.read()) lines.push(next.value);
  return lines;
}

/** Cuts the input into bounded chunks. If a CRLF is split between two, the LF is dropped, so the line ends once. */
async function* withCrLfWhole(bytes: Bytes): AsyncGenerator<Uint8Array> {
  let lastByte: number | undefined;
  for await (const whole of bytes) {
    for (let start = 0; start < whole.length; start += BLOCK_BYTES) {
      const chunk = whole.subarray(start, start + BLOCK_BYTES);
      yield lastByte === CR && chunk[0] === LF ? chunk.subarray(1) : chunk;
      lastByte = chunk.at(-1);
    }
  }
}

/** Regroups chunks into whole lines, since each line has its own encoding. An overlong line becomes a `LongLine`. */
async function* blocksOf(chunks: Bytes): AsyncGenerator<Uint8Array | LongLine> {
  let unfinished: Uint8Array[] = [];
  let length = 0;
  const longLine = (): LongLine => ({ start: decodeLines(concat(unfinished).subarray(0, 256)) });

  for await (const chunk of chunks) {
    const end = chunk.findLastIndex(isLineEnd) + 1;
    if (end > 0) {
      const firstEnd = chunk.findIndex(isLineEnd);
      if (length + firstEnd <= MAX_BYTES) yield concat([...unfinished, chunk.subarray(0, end)]);
      else {
        yield longLine();
        const isCrLf = chunk[firstEnd] === CR && chunk[firstEnd + 1] === LF;
        yield chunk.subarray(firstEnd + (isCrLf ? 2 : 1), end);
      }
      [unfinished, length] = [[], 0];
    }
    length += chunk.length - end;
    if (length <= MAX_BYTES) unfinished.push(chunk.slice(end));
  }
  yield length <= MAX_BYTES ? concat(unfinished) : longLine();
}
