import { parseJson } from "../wire/json.ts";
import { type Input, Parser } from "../wire/parse.ts";
import { type Bytes, decodeUtf8 } from "./encoding.ts";
import { readLines } from "./lines.ts";
import { MAX_DEPTH, TOO_DEEP } from "./scanner.ts";
import { Splitter } from "./splitter.ts";

/** Bounds a batch even where one line holds millions of operations. */
const MAX_BATCH = 1000;
const BRACKETED = /^\s*(?:\{.*\}|\[.*\])\s*$/s;

/** The operations in a file or a body, in batches. Each batch comes before any more input is waited for. */
export async function* readOperations(
  bytes: Bytes,
  parser = new Parser(),
  onWindows1252?: () => void,
): AsyncGenerator<Input[]> {
  const splitter = new Splitter(parser);
  let line = 0;

  /** What any line but the usual kind completes. */
  function* inputsOn(text: string, bare: string): Generator<Input> {
    yield* splitter.endBefore(text);
    yield* (splitter.isIdle && wholeJson(bare, line, parser)) || splitter.take(text, line);
  }

  for await (const lines of readLines(bytes, onWindows1252)) {
    if (!Array.isArray(lines)) {
      yield [...splitter.endBefore(lines.start), splitter.takeTooLong(++line)];
      continue;
    }
    const batch: Input[] = [];
    for (const text of lines) {
      line++;
      const bare = text.endsWith(",") ? text.slice(0, -1) : text;
      const operation = splitter.isIdle && parser.usualLine(bare);
      if (operation) batch.push({ line, text: bare, operation });
      else for (const input of inputsOn(text, bare)) if (batch.push(input) >= MAX_BATCH) yield batch.splice(0);
    }
    yield batch;
  }
  yield [...splitter.end()];
}

/** The first two operations in a body that should hold just one. */
export async function readFirstTwo(body: Uint8Array, parser: Parser): Promise<Input[]> {
  // Most bodies are a usual line, which takes less time to read than a stream does to set up.
  const text = decodeUtf8(body)?.trimEnd() ?? "";
  const operation = parser.usualLine(text);
  if (operation) return [{ line: 1, text, operation }];
  const inputs: Input[] = [];
  for await (const batch of readOperations([body], parser)) if (inputs.push(...batch) > 1) break;
  return inputs.slice(0, 2);
}

/** The operation on a line that is one JSON object, or those on a line that is one array. */
function wholeJson(text: string, line: number, parser: Parser): Iterable<Input> | undefined {
  const json = BRACKETED.test(text) ? tryParse(text) : undefined;
  if (json === undefined) return undefined;
  const inputOf = (json: unknown, text?: string): Input =>
    isDeeperThan(MAX_DEPTH, json)
      ? { line, text: "", operation: { error: TOO_DEEP } }
      : { line, text: text ?? JSON.stringify(json), operation: parser.json(json, text) };
  return Array.isArray(json) ? json.values().map((item) => inputOf(item)) : [inputOf(json, text)];
}

function tryParse(text: string): unknown {
  try {
    return parseJson(text);
  } catch {
    return undefined;
  }
}

function isDeeperThan(levels: number, json: unknown): boolean {
  if (typeof json !== "object" || json === null) return false;
  return levels === 0 || Object.values(json).some((child) => isDeeperThan(levels - 1, child));
}
