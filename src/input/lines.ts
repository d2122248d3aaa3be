import { TextLineStream } from "@std/streams/text-line-stream";
import { type Bytes, concat, CR, decodeLines, LF, withoutUtf16 } from "./encoding.ts";

/** The most that one line or one operation may hold. */
export const MAX_BYTES = 16 * 1024 * 1024;
const BLOCK_BYTES = 64 * 1024;

/** Stands for a line that was too long to keep. */
export interface LongLine {
  readonly start: string;
}

/** The lines of a stream, in batches. Each batch comes before any more input is waited for. */
export async function* readLines(bytes: Bytes, onWindows1252?: () => void): AsyncGenerator<string[] | LongLine> {
  const split = lineSplitter();
  let afterCr = false;
  for await (const block of wholeLines(withoutUtf16(bytes))) {
    let text = block instanceof Uint8Array ? decodeLines(block, onWindows1252) : "";
    if (afterCr && text.startsWith("\n")) text = text.slice(1);
    afterCr = block instanceof Uint8Array && block.at(-1) === CR;
    // The stream's own `allowCR` would hold back a line that ends in CR until more input came.
    if (text.includes("\r")) text = text.replace(/\r\n?/g, "\n");

    yield block instanceof Uint8Array ? await split(text) : block;
  }
}

/** Gives a function that passes whole lines through one `TextLineStream`, and waits for no more than those. */
function lineSplitter(): (text: string) => Promise<string[]> {
  const stream: TransformStream<string, string> = new TextLineStream();
  const writer = stream.writable.getWriter();
  const reader = stream.readable.getReader();
  return async (text) => {
    const lines: string[] = [];
    void writer.write(text);
    for (let unread = text.length; unread > 0;) {
      const line = (await reader.read()).value!;
      lines.push(line);
      unread -= line.length + 1;
    }
    return lines;
  };
}

/** Cuts a stream into blocks that end at a line end, and drops what it has of a line as soon as that is too long. */
async function* wholeLines(bytes: Bytes): AsyncGenerator<Uint8Array | LongLine> {
  let held: Uint8Array[] = [];
  let heldBytes = 0;
  for await (const chunk of bytes) {
    for (let offset = 0; offset < chunk.length; offset += BLOCK_BYTES) {
      let block = chunk.subarray(offset, offset + BLOCK_BYTES);
      const lastLf = block.lastIndexOf(LF);
      const end = Math.max(lastLf, lastLf + 1 + block.subarray(lastLf + 1).lastIndexOf(CR)) + 1;
      const unfinished = block.slice(end);
      const firstEnd = end === 0 ? block.length : block.findIndex((byte) => byte === LF || byte === CR);
      block = block.subarray(0, end);

      if (heldBytes <= MAX_BYTES && heldBytes + firstEnd > MAX_BYTES) {
        yield { start: decodeLines(concat(held.slice(0, 256).map((part) => part.subarray(0, 256)))) };
      }
      heldBytes += firstEnd;
      const isTooLong = heldBytes > MAX_BYTES;
      if (end > 0) {
        yield isTooLong ? block.subarray(firstEnd) : concat([...held, block]);
        held = [unfinished];
        heldBytes = unfinished.length;
      } else if (isTooLong) held = [];
      else held.push(unfinished);
    }
  }
  if (heldBytes > 0) yield concat([...held, Uint8Array.of(LF)]);
}
