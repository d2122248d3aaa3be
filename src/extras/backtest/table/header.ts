// Finds a table's delimiter and header, and which column holds which field.
import { foldKey } from "../../../json/forms.ts";
import { printable, quote } from "../../../json/quote.ts";
import { type ColumnMap, KEYS } from "./map.ts";
import { candidates, foldHeader, inDateOrder } from "./names.ts";
import { cellText, Records } from "./records.ts";
import { Refusal } from "./refusal.ts";

/** How far down the header may be. */
export const HEAD_LINES = 100;
const NEEDED = ["time", "amount", "merchant"];

export interface Header {
  readonly delimiter: string;
  readonly line: number;
  /** What to call each column: its header or, if that does not tell it from the others, its number. */
  readonly labels: readonly string[];
  /** The places of the columns of each field that the table has. */
  readonly places: ReadonlyMap<string, readonly number[]>;
}

/** The header is the first row that names the most fields. `fields` are further ones to look for. */
export function findHeader(lines: readonly string[], map: ColumnMap, fields: readonly string[]): Header {
  const stated = /^\s*"?sep=(.)"?/i.exec(lines[0] ?? "")?.[1];
  const rows = (stated ? [stated] : [",", ";", "\t"]).flatMap((delimiter) =>
    new Records(delimiter).take(lines.slice(0, HEAD_LINES), true).map(({ line, cells }) => {
      const names = cells.map(cellText);
      const ways = waysFor(names, map, fields);
      const found = NEEDED.filter((key) => ways.get(key)!.length > 0).length;
      const filled = names.filter((name) => name !== "").length;
      return { delimiter, line, names, ways, filled, found: filled < 2 ? 0 : found };
    }).toArray()
  );
  const [best] = rows.sort((a, b) =>
    b.found - a.found || (a.found < NEEDED.length ? b.filled - a.filled : 0) || a.line - b.line
  );
  if (!best || best.filled < 2) {
    throw new Refusal("it has no operation in its start, and no header with commas, semicolons or tabs");
  }
  const { delimiter, line, names, ways } = best;
  const labels = names.map((name, at) => name && names.indexOf(name) === names.lastIndexOf(name) ? name : `${at + 1}`);
  const isOpen = (key: string): boolean =>
    ways.get(key)!.length > 1 ||
    (ways.get(key)!.length === 0 && (NEEDED.includes(key) || !!map.columns.get(key)?.length));
  const open = [...ways.keys()].filter(isOpen);
  if (open.length > 0) {
    const causes = open.map((key) => {
      if (ways.get(key)!.length > 1) return `more than one column fits ${key}`;
      return map.columns.get(key)?.length
        ? `there is no column ${written(map.columns.get(key)!)} for ${key}`
        : `no column fits ${key}`;
    });
    const message = `line ${line}: ${causes.join(", and ")}; finish this map, and give it as --columns FILE`;
    throw new Refusal(message, draft(ways, open, labels, map));
  }
  const places = new Map([...ways].flatMap(([key, [way]]) => way ? [[key, way]] : []));
  const textOf = (key: string): string => places.get(key)!.map((at) => names[at]).join(" ");
  // A map with column numbers needs no header.
  const isData = /\d/.test(textOf("amount")) && /^\d+\W+\w+\W+\d|\d{8}|\d,? \d{4}/.test(textOf("time"));
  if (isData) return { delimiter, line: line - 1, labels: names.map((_, at) => `${at + 1}`), places };
  return { delimiter, line, labels, places };
}

/** The headers of some columns, as a map has them. */
export function written(labels: readonly string[]): string {
  return labels.length === 1 ? quote(labels[0]) : `[${labels.map(quote).join(", ")}]`;
}

/** For each field, the ways to find it among these headers. A key that the map leaves out is found by its usual names. */
function waysFor(names: readonly string[], { columns }: ColumnMap, fields: readonly string[]): Map<string, number[][]> {
  const folded = names.map(foldHeader);
  const placesOf = (name: string): number[] => {
    const exact = [...names.keys()].filter((at) => names[at] === name);
    const alike = exact.length > 0
      ? exact
      : [...names.keys()].filter((at) => folded[at] && folded[at] === foldHeader(name));
    return alike.length > 0 || !/^[1-9]\d*$/.test(name) ? alike : [Number(name) - 1].filter((at) => at < names.length);
  };
  const mapped = (given: readonly string[]): number[][] => {
    const places = given.map(placesOf);
    if (given.length === 0 || places.some((all) => all.length === 0)) return [];
    const twice = places.find((all) => all.length > 1) ?? [0];
    return twice.map((at) => inDateOrder(places.map((all) => all === twice ? at : all[0]!), folded));
  };
  const taken = new Set(KEYS.flatMap((key) => mapped(columns.get(key) ?? []).flat()));
  const free = folded.map((name, at) => taken.has(at) ? "" : name);
  const keys = Map.groupBy([...KEYS, ...columns.keys(), ...fields], foldKey).values().map(([first]) => first!);
  return new Map(keys.map((key) => {
    const given = columns.get(key);
    return [key, given ? mapped(given) : candidates(key, KEYS.includes(key) ? free : folded)];
  }));
}

function draft(
  ways: Map<string, number[][]>,
  open: string[],
  labels: string[],
  { columns, readings }: ColumnMap,
): string {
  const entry = (key: string): string => {
    const choices = ways.get(key)!.map((way) => written(way.map((at) => labels[at]!)));
    if (!open.includes(key)) return `${key}: ${choices[0] ?? "[]"}`;
    return `${key}: # ${choices.length > 0 ? choices.join(" or ") : "one of the columns"}`;
  };
  const shown = [...ways.keys()].filter((key) => open.includes(key) || ways.get(key)!.length > 0 || columns.has(key));
  const further = shown.filter((key) => !KEYS.includes(key));
  return [
    ...labels.map(quote).join(", ").match(/\S.{0,67}(?:,(?= )|$)|\S.*?(?:,(?= )|$)/g)!.map((part, n) =>
      `# ${n ? "        " : "columns:"} ${part}`
    ),
    ...shown.filter((key) => KEYS.includes(key)).map(entry),
    ...further.length > 0 ? ["fields:", ...further.map((key) => `  ${entry(key)}`)] : [],
    ...Object.entries(readings).map(([key, value]) => `${key}: ${quote(value)}`),
  ].map((line) => printable(line) + "\n").join("");
}
