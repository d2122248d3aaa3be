// What a backtest reads: files of operations, or tables.
import { peek } from "../input/kind.ts";
import type { Policy } from "../policy/schema.ts";
import type { Imported } from "../table/operations.ts";
import type { Input, Parser } from "../wire/parse.ts";
import { Failure } from "./failure.ts";
import { about, type Batch, checkRoom, readFiles, type Source, sourcesOf } from "./files.ts";
import { parserFor } from "./policy_file.ts";
import type { Streams } from "./streams.ts";

const BATCH = 500;

export interface Traffic {
  readonly batches: Iterable<Batch> | AsyncIterable<Batch>;
  /** Only if it comes from tables. */
  readonly table?: { readonly hasDatesOnly: boolean; readonly decimals: number; readonly badRows: number };
}

/** The first file says which kind all of them are. Only a table loads the code that reads one. */
export async function readTraffic(
  paths: readonly string[],
  mapPath: string | undefined,
  policies: readonly Policy[],
  streams: Streams,
): Promise<Traffic> {
  const parser = await parserFor([{ fields: ["fraud"] }, ...policies]);
  const [first, ...others] = sourcesOf(paths, streams);
  const { isTable, bytes } = await peek(first!.chunks);
  const sources = [{ path: first!.path, chunks: bytes }, ...others];
  if (!isTable && mapPath === undefined) return { batches: readFiles(withNoTable(sources), parser, streams) };

  const [{ readTables }, { operationsOf }] = await Promise.all([
    import("./tables.ts"),
    import("../table/operations.ts"),
  ]);
  const { tables, decimals, badRows } = await readTables(sources, mapPath, policies, streams);
  return {
    batches: batchesOf(operationsOf(tables), sources, parser),
    table: { hasDatesOnly: tables.some((table) => table.hasDatesOnly), decimals, badRows },
  };
}

async function* withNoTable(sources: readonly Source[]): AsyncGenerator<Source> {
  for (const { path, chunks } of sources) {
    const { isTable, bytes } = await peek(chunks);
    if (isTable) throw new Failure(about(path, "it has no operation in its start, and a table goes only with tables"));
    yield { path, chunks: bytes };
  }
}

/** Rows are read just as their import would be. */
function* batchesOf(rows: Iterable<Imported>, sources: readonly Source[], parser: Parser): Generator<Batch> {
  let batch = { inputs: [] as Input[], path: "" };
  for (const { table, line, text } of rows) {
    const { path } = sources[table]!;
    if (path !== batch.path || batch.inputs.length >= BATCH) {
      yield checkRoom(batch);
      batch = { inputs: [], path };
    }
    batch.inputs.push({ line, text, operation: parser.text(text) });
  }
  yield batch;
}
