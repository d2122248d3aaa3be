// Reads the tables of a command, and tells the user what was made of them.
import { Failure } from "../../cli/failure.ts";
import { about, NOT_UTF8, type Source, warnAbout } from "../../cli/files.ts";
import { isHeapFull } from "../../cli/heap.ts";
import { warn } from "../../cli/output.ts";
import { readLines } from "../../input/read_lines.ts";
import { counted, grouped } from "../format_number.ts";
import { showProgress } from "../long_output.ts";
import { withYamlText } from "../policy/load_policy.ts";
import type { Policy } from "../policy/schema.ts";
import { peek } from "./peek.ts";
import { readCells } from "./table/cells.ts";
import { written } from "./table/header.ts";
import { NO_MAP, parseMap } from "./table/map.ts";
import { checkIsText, Refusal } from "./table/refusal.ts";
import { settle, type Table } from "./table/table.ts";

const MAX_ERRORS_SHOWN = 20;

export interface Tables {
  readonly tables: Table[];
  readonly decimals: number;
  badRows: number;
}

/** The first policy gives the zone, and all of them the further fields to look for. */
export async function readTables(
  sources: Iterable<Source>,
  mapPath: string | undefined,
  policies: readonly Policy[],
): Promise<Tables> {
  const map = mapPath === undefined ? NO_MAP : await withYamlText(mapPath, "a map", parseMap);
  const fields = policies.flatMap((policy) => policy.fields ?? []);
  const all: Tables = { tables: [], decimals: Number(map.readings.decimals ?? 2), badRows: 0 };
  for (const source of sources) {
    const tell = (message: string): void => warnAbout(source.path, message);
    try {
      const cells = await readCells(linesOf(source), map, fields);
      const { places, labels } = cells.header;
      const chosen = [...places].map(([key, way]) => `${key}: ${written(way.map((at) => labels[at]!))}`);
      tell(
        `columns: ${chosen.join(", ")}${places.has("account-id") ? "" : "; no account-id, so all rows are one card"}`,
      );
      const table = settle(cells, map.readings, policies[0]?.["time-zone"] ?? "UTC", {
        warn: (message) => tell(`warning: ${message}`),
        onBadRow: (describe) => ++all.badRows <= MAX_ERRORS_SHOWN && tell(describe()),
      });
      const { blank, total, zero } = table.skipped;
      const skipped = [counted(blank, "blank row"), counted(total, "total row"), counted(zero, "zero amount")];
      if (blank + total + zero > 0) tell(`skipped ${skipped.filter((text) => !text.startsWith("0")).join(", ")}`);
      all.tables.push(table);
    } catch (error) {
      throw error instanceof Refusal ? new Failure(about(source.path, error.message), error.map) : error;
    }
  }
  if (all.badRows > MAX_ERRORS_SHOWN) warn(`and ${counted(all.badRows - MAX_ERRORS_SHOWN, "more bad row")}`);
  return all;
}

async function* linesOf({ path, chunks }: Source): ReturnType<typeof readLines> {
  const { isTable, start, bytes } = await peek(chunks);
  checkIsText(start);
  if (!isTable) throw new Refusal(start.length === 0 ? "it is empty" : "it holds operations, where a table is needed");
  let count = 0, isUtf8 = true;
  for await (const lines of readLines(bytes, () => isUtf8 = false)) {
    if (Array.isArray(lines)) {
      if (isHeapFull(lines.map((text) => ({ text })))) throw new Refusal(`line ${count + 1}: memory is full`);
      count += lines.length;
    }
    showProgress(() => `${grouped(count)} lines read`);
    yield lines;
  }
  if (!isUtf8) warnAbout(path, NOT_UTF8);
}
