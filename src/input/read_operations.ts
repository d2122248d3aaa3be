import { parseJson } from "../json/parse_json.ts";
import { parseUsualLine } from "../json/parse_usual_line.ts";
import { type CustomFieldReader, readOperation } from "../json/read_operation.ts";
import type { Bytes } from "./encoding.ts";
import { readLines } from "./read_lines.ts";
import { MAX_DEPTH, TOO_DEEP } from "./scanner.ts";
import { type Input, Splitter } from "./splitter.ts";

/** Bounds a batch even where one line holds millions of operations. */
const MAX_BATCH = 1000;

/** Gives the operations in a file or a body, in batches. Each batch comes out before more input is waited for. */
export async function* readOperations(
  bytes: Bytes,
  readCustom?: CustomFieldReader,
  onWindows1252?: () => void,
): AsyncGenerator<Input[]> {
  // Most lines are one whole JSON object. The splitter finds the operations in all other lines.
  const splitter = new Splitter(readCustom);
  let line = 0;

  for await (const lines of readLines(bytes, onWindows1252)) {
    if (!Array.isArray(lines)) {
      // This line was too long to keep, so only its start is known.
      yield [...splitter.endBefore(lines.start), splitter.takeTooLong(++line)];
      continue;
    }
    const batch: Input[] = [];
    for (const text of lines) {
      line++;
      if (!splitter.isIdle) { for (const input of splitter.endBefore(text)) batch.push(input); }
      const whole = splitter.isIdle ? readWholeLine(text, line, readCustom) : undefined;
      for (const input of whole ?? splitter.take(text, line)) {
        batch.push(input);
        if (batch.length >= MAX_BATCH) yield batch.splice(0);
      }
    }
    yield batch;
  }
  yield [...splitter.end()];
}

/** Reads a line that is one JSON object or array, with or without a comma after it. Gives nothing for any other. */
export function readWholeLine(
  rawText: string,
  line: number,
  readCustom?: CustomFieldReader,
): Iterable<Input> | undefined {
  const usual = parseUsualLine(rawText);
  if (usual) return [{ line, text: rawText, operation: readOperation(usual) }];
  const text = rawText.endsWith(",") ? rawText.slice(0, -1) : rawText;
  const json = tryParse(text);
  if (json === undefined) return undefined;
  const inputOf = (json: unknown, text?: string): Input =>
    isDeeperThan(MAX_DEPTH, json)
      ? { line, text: "", operation: { error: TOO_DEEP } }
      : { line, text: text ?? JSON.stringify(json), operation: readOperation(json, readCustom) };
  return Array.isArray(json) ? json.values().map((item) => inputOf(item)) : [inputOf(json, text)];
}

function tryParse(text: string): unknown {
  // Exceptions are slow, so the first and last characters are checked before parsing.
  const trimmed = text.trim();
  if (!(trimmed[0] === "{" && trimmed.endsWith("}")) && !(trimmed[0] === "[" && trimmed.endsWith("]"))) {
    return undefined;
  }
  try {
    return parseJson(text);
  } catch {
    return undefined;
  }
}

function isDeeperThan(levels: number, json: unknown): boolean {
  if (typeof json !== "object" || json === null) return false;
  for (const key in json) if (levels > 0 && isDeeperThan(levels - 1, json[key as keyof object])) return true;
  return levels === 0;
}
