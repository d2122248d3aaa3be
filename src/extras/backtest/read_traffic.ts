// What a backtest reads: files of operations, or tables.
import { Failure } from "../../cli/failure.ts";
import { about, type Batch, batchesOf, memoryIsFull, NOT_UTF8, type Source, sourcesOf } from "../../cli/files.ts";
import { isHeapFull } from "../../heap.ts";
import { readOperations } from "../../input/read_operations.ts";
import type { Input } from "../../input/splitter.ts";
import { customFieldReader } from "../../json/custom_fields.ts";
import { type CustomFieldReader, readOperationText } from "../../json/read_operation.ts";
import type { OnWarning } from "../policy/load_policy.ts";
import type { Policy } from "../policy/schema.ts";
import type { LeftOut } from "./left_out.ts";
import { peek } from "./peek.ts";
import type { Imported } from "./table/operations.ts";

const BATCH = 500;

export interface FileBatch extends Batch {
  /** The place of its file among all that are read. */
  readonly file: number;
}

export interface Traffic {
  readonly files: readonly string[];
  readonly batches: Iterable<FileBatch> | AsyncIterable<FileBatch>;
  /** Only if it comes from tables, whose rows are merged in time order. */
  readonly table?: {
    readonly hasDatesOnly: boolean;
    readonly lacksCards: boolean;
    readonly decimals: number;
    readonly leftOut: LeftOut;
  };
}

/** The first file says which kind all of them are. Only a table loads the code that reads one. */
export async function readTraffic(
  paths: readonly string[],
  mapPath: string | undefined,
  policies: readonly Policy[],
  onWarning: OnWarning,
): Promise<Traffic> {
  const readCustom = customFieldReader(["fraud", ...policies.flatMap((policy) => policy.fields ?? [])]);
  const [first, ...others] = sourcesOf(paths);
  const { isTable, bytes } = await peek(first!.chunks);
  const sources = [{ path: first!.path, chunks: bytes }, ...others];
  const files = sources.map(({ path }) => path);
  if (!isTable && mapPath === undefined) return { files, batches: batchesInFiles(sources, readCustom, onWarning) };

  const [{ readTables }, { operationsOf }] = [await import("./read_tables.ts"), await import("./table/operations.ts")];
  const { tables, decimals, leftOut } = await readTables(sources, mapPath, policies, onWarning);
  return {
    files,
    batches: batchesOfRows(operationsOf(tables), files, readCustom),
    table: {
      hasDatesOnly: tables.some((table) => table.hasDatesOnly),
      lacksCards: tables.some((table) => table.lacksCards),
      decimals,
      leftOut,
    },
  };
}

async function* batchesInFiles(
  sources: readonly Source[],
  readCustom: CustomFieldReader,
  onWarning: OnWarning,
): AsyncGenerator<FileBatch> {
  for (const [file, { path, chunks }] of sources.entries()) {
    const { isTable, bytes } = await peek(chunks);
    if (isTable) throw new Failure(about(path, "it looks like a table, and tables cannot be mixed with operations"));
    let isUtf8 = true;
    for await (const batch of batchesOf(path, readOperations(bytes, readCustom, () => isUtf8 = false))) {
      yield { ...batch, file };
    }
    if (!isUtf8) onWarning(path, NOT_UTF8);
  }
}

/** Ends the run rather than decide a batch that could use up the memory. */
export function checkRoom({ inputs, path }: Batch): void {
  if (inputs[0] && isHeapFull(inputs)) throw memoryIsFull(path, inputs[0].line);
}

/** Rows are read just as their import would be. */
function* batchesOfRows(
  rows: Iterable<Imported>,
  files: readonly string[],
  readCustom: CustomFieldReader,
): Generator<FileBatch> {
  let batch = { inputs: [] as Input[], path: files[0]!, file: 0 };
  for (const { table, line, text } of rows) {
    if (table !== batch.file || batch.inputs.length >= BATCH) {
      checkRoom(batch);
      yield batch;
      batch = { inputs: [], path: files[table]!, file: table };
    }
    batch.inputs.push({ line, text, operation: readOperationText(text, readCustom) });
  }
  yield batch;
}
