// What a backtest reads: files of operations, or tables.
import { Failure } from "../../cli/failure.ts";
import { about, type Batch, checkRoom, readFiles, type Source, sourcesOf } from "../../cli/files.ts";
import type { Input } from "../../input/splitter.ts";
import { customFieldReader } from "../../json/custom_fields.ts";
import { type CustomFieldReader, readOperationText } from "../../json/read_operation.ts";
import type { Policy } from "../policy/schema.ts";
import { peek } from "./peek.ts";
import type { Imported } from "./table/operations.ts";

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
): Promise<Traffic> {
  const readCustom = customFieldReader(["fraud", ...policies.flatMap((policy) => policy.fields ?? [])]);
  const [first, ...others] = sourcesOf(paths);
  const { isTable, bytes } = await peek(first!.chunks);
  const sources = [{ path: first!.path, chunks: bytes }, ...others];
  if (!isTable && mapPath === undefined) return { batches: readFiles(withNoTable(sources), readCustom) };

  const [{ readTables }, { operationsOf }] = await Promise.all([
    import("./read_tables.ts"),
    import("./table/operations.ts"),
  ]);
  const { tables, decimals, leftOut } = await readTables(sources, mapPath, policies);
  return {
    batches: batchesOf(operationsOf(tables), sources, readCustom),
    table: { hasDatesOnly: tables.some((table) => table.hasDatesOnly), decimals, badRows: leftOut.bad },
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
function* batchesOf(
  rows: Iterable<Imported>,
  sources: readonly Source[],
  readCustom?: CustomFieldReader,
): Generator<Batch> {
  let batch = { inputs: [] as Input[], path: "" };
  for (const { table, line, text } of rows) {
    const { path } = sources[table]!;
    if (path !== batch.path || batch.inputs.length >= BATCH) {
      yield checkRoom(batch);
      batch = { inputs: [], path };
    }
    batch.inputs.push({ line, text, operation: readOperationText(text, readCustom) });
  }
  yield batch;
}
