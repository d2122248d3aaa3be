import type { Invalid, Operation } from "./core/types.ts";
import { type Bytes, decodeUtf8 } from "./input/encoding.ts";
import { readLines } from "./input/lines.ts";
import { type Piece, Splitter } from "./input/splitter.ts";
import { isOperationKey, parseOperation } from "./wire/parse.ts";
import { parseUsual } from "./wire/usual.ts";

/** Bounds a batch even where one line holds millions of operations. */
const MAX_BATCH = 1000;

/** One thing to answer: its first line, its JSON, and what that says. */
export interface Input {
  readonly line: number;
  readonly text: string;
  readonly operation: Operation | Invalid;
}

/** The operations in a file or a body, in batches. Each batch comes before any more input is waited for. */
export async function* readOperations(bytes: Bytes, onWindows1252?: () => void): AsyncGenerator<Input[]> {
  const splitter = new Splitter(isOperationKey);
  let line = 0;
  for await (const lines of readLines(bytes, onWindows1252)) {
    if (Array.isArray(lines)) {
      const batch: Input[] = [];
      for (const text of lines) {
        line++;
        const operation = splitter.isIdle && parseUsual(text);
        if (operation) {
          batch.push({ line, text, operation });
          continue;
        }
        for (const piece of splitter.take(text, line)) {
          if (batch.push(parsePiece(piece)) >= MAX_BATCH) yield batch.splice(0);
        }
      }
      yield batch;
    } else {
      // The line's end is still to come, and counts as the line.
      yield Array.from(splitter.takeTooLong(lines.start, line + 1), parsePiece);
    }
  }
  yield Array.from(splitter.end(), parsePiece);
}

/** The first two operations in a body that should hold just one. */
export async function readFirstTwo(body: Uint8Array): Promise<Input[]> {
  const text = decodeUtf8(body)?.trimEnd() ?? "";
  const operation = parseUsual(text);
  if (operation) return [{ line: 1, text, operation }];
  const inputs: Input[] = [];
  for await (const batch of readOperations([body])) if (inputs.push(...batch) > 1) break;
  return inputs.slice(0, 2);
}

function parsePiece(piece: Piece): Input {
  if ("error" in piece) return { line: piece.line, text: "", operation: { error: piece.error } };
  return { line: piece.line, text: piece.text, operation: parseOperation(piece.text) };
}
