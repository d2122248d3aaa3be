// Chooses the column of each field, once it is known what the columns hold.
import { quote } from "../../../json/quote.ts";
import { candidatesFor, REQUIRED_KEYS, type Way } from "./candidates.ts";
import type { Cells } from "./cells.ts";
import { formatWay } from "./header.ts";
import type { ColumnMap } from "./map.ts";
import type { Ask } from "./refusal.ts";
import { CREDIT_HEADER, DEBIT_HEADER, foldWords } from "./words.ts";

export interface Choice {
  /** The fields that have exactly one way to be read. */
  readonly chosen: Map<string, Way>;
  readonly candidates: ReadonlyMap<string, readonly Way[]>;
}

export function chooseColumns(
  cells: Cells,
  map: ColumnMap,
  fields: readonly string[],
  warn: (message: string) => void,
  ask: Ask,
): Choice {
  const { header, lines, counts } = cells;
  const isBlank = (at: number): boolean => lines.length > 0 && counts[at]!.list().every(({ text }) => text === "");
  const isMoneyHeader = (name: string): boolean => DEBIT_HEADER.test(name) || CREDIT_HEADER.test(name);
  const unusable = [...header.names.keys()]
    .filter((at) => isBlank(at) || (isMoneyHeader(foldWords(header.names[at]!)) && holdsWords(at, cells)));
  const candidates = candidatesFor(header.names, map, fields, unusable);

  const chosen = new Map<string, Way>();
  for (const [key, all] of candidates) {
    const ways = all.filter((way) => {
      if (key === "account-id") return !way.every(isBlank);
      if (key !== "mcc" || !holdsWords(way[0]!, cells)) return true;
      warn(`column ${formatWay(way, header)} has words, not category codes, so it is not read as mcc`);
      return false;
    });
    const given = map.columns.get(key) ?? [];
    if (ways.length === 1) chosen.set(key, ways[0]!);
    else if (ways.length > 1) {
      const choices = ways.map((way) => formatWay(way, header)).join(" or ");
      ask({ key, choices, cause: `more than one column fits ${key}` });
    } else if (all.length === 0 && given.length > 0) {
      ask({
        key,
        choices: "one of the columns",
        cause: `there is no column ${given.map(quote).join(" or ")} for ${key}`,
      });
    } else if (REQUIRED_KEYS.includes(key)) {
      ask({ key, choices: "one of the columns", cause: `no column fits ${key}` });
    }
  }
  return { chosen, candidates };
}

/** Whether most cells that are not blank are words, and not numbers. */
function holdsWords(at: number, { columns }: Cells): boolean {
  const column = columns[at]!;
  return column.count((text) => /\p{L}/u.test(text) && !/\d/.test(text)) > column.count((text) => /\d/.test(text));
}
