// An .xlsx workbook as rows. It is a zip archive of XML files, and a sheet is parsed only as far as its rows are taken.
import { unzipSync } from "fflate";
import { Parser } from "htmlparser2";
import { quote } from "../../../../json/quote.ts";
import type { ColumnMap } from "../map.ts";
import { Refusal } from "../refusal.ts";
import { bestHeader, checkWidth, HEAD_LINES, type Row } from "./header.ts";
import { shownNumber } from "./number_format.ts";

const MAX_UNPACKED_BYTES = 128 * 1024 * 1024;
const CHUNK_BYTES = 64 * 1024;

type Attributes = Readonly<Record<string, string>>;
/** An element that has ended, with the text since the last `<si>` or `<c>` began. */
type Element = readonly [name: string, attributes: Attributes, text: string];

export function* workbookRows(bytes: Uint8Array, map: ColumnMap): Generator<Row[]> {
  const files = unpacked(bytes);
  const read = (path: string, ...names: string[]): Element[] => [...elementsOf(files[path], names)].flat();
  const links = read("xl/_rels/workbook.xml.rels", "Relationship").map(([, link]) => link);
  const pathOf = (link?: Attributes): string =>
    link?.Target?.replace(/^(?:\/xl\/|(?!\/))/, "xl/").replace(/^\//, "") ?? "";
  const part = (type: string): string => pathOf(links.find((link) => link.Type?.endsWith(type)));

  const book = read("xl/workbook.xml", "sheet", "workbookPr");
  const strings = read(part("/sharedStrings"), "si").map(([, , text]) => text);
  const styles = read(part("/styles"), "numFmt", "xf", "cellStyleXfs");
  const codes = new Map(
    styles.filter(([name]) => name === "numFmt").map(([, format]) => [format.numFmtId, format.formatCode]),
  );
  const is1904 = book.some(([, { date1904 }]) => date1904 === "1" || date1904 === "true");
  const formats = styles.slice(styles.findIndex(([name]) => name === "cellStyleXfs") + 1).filter(([name]) =>
    name === "xf"
  )
    .map(([, { numFmtId }]) =>
      shownNumber(Number(numFmtId), codes.get(numFmtId), is1904, map.readings["decimal-mark"])
    );

  function textOf({ t: type = "n", s: style }: Attributes, text: string): string {
    if (type === "s") return strings[Number(text)] ?? "";
    return type === "n" && text !== "" ? formats[Number(style ?? 0)]?.(text) ?? text : text;
  }

  function* rowsIn(sheet: Attributes): Generator<Row[]> {
    let [line, cells] = [0, [] as string[]];
    const id = Object.entries(sheet).find(([key]) => key.endsWith(":id"))?.[1];
    for (const elements of elementsOf(files[pathOf(links.find((link) => link.Id === id))], ["c", "row"])) {
      const rows: Row[] = [];
      for (const [name, attributes, text] of elements) {
        if (name === "c") cells[attributes.r ? columnOf(attributes.r) : cells.length] = textOf(attributes, text);
        else {
          cells.length = cells.findLastIndex(Boolean) + 1;
          line = Number(attributes.r ?? line + 1);
          rows.push({ line, cells: Array.from(checkWidth(cells, line), (cell = "") => cell) });
          cells = [];
        }
      }
      yield rows;
    }
  }

  const sheets = book.filter(([name]) => name === "sheet").map(([, sheet]) => sheet);
  if (sheets.length === 0) throw new Refusal("it is a zip archive, but no .xlsx workbook; save it as .xlsx or CSV");
  const { sheet: wanted } = map.readings;
  const found = (sheet: Attributes): number =>
    bestHeader(rowsIn(sheet).flatMap((rows) => rows).take(HEAD_LINES), map)?.found ?? -1;
  const [sheet] = wanted
    ? sheets.filter(({ name }) => name?.trim().toLowerCase() === wanted.trim().toLowerCase())
    : sheets.filter(({ state }) => (state ?? "visible") === "visible").map((sheet) => [sheet, found(sheet)] as const)
      .sort(([, a], [, b]) => b - a).map(([sheet]) => sheet);
  if (!sheet) {
    throw new Refusal(
      `there is no sheet ${quote(wanted ?? "")}; it has ${sheets.map(({ name }) => quote(name)).join(", ")}`,
    );
  }
  yield* rowsIn(sheet);
}

/** The archive's directory gives the sizes, and no file is unpacked past its own. */
function unpacked(bytes: Uint8Array): Record<string, Uint8Array> {
  const isNeeded = ({ name }: { name: string }): boolean => /^xl\/.*\.(?:xml|rels)$/.test(name);
  let size = 0;
  try {
    unzipSync(bytes, { filter: (file) => (size += isNeeded(file) ? file.originalSize : 0) < 0 });
    if (size <= MAX_UNPACKED_BYTES) return unzipSync(bytes, { filter: isNeeded });
  } catch {
    throw new Refusal("it is a workbook that is damaged or cut short");
  }
  throw new Refusal("a workbook must unpack to at most 128 MiB; save it as CSV");
}

/** Gives the elements with these names, whatever their namespace, a chunk at a time. */
function* elementsOf(bytes: Uint8Array | undefined, names: readonly string[]): Generator<Element[]> {
  const [elements, open]: [Element[], Attributes[]] = [[], []];
  let [text, isText, isPhonetic] = ["", false, false];
  const parser = new Parser({
    onopentag(tag, attributes) {
      const name = tag.slice(tag.indexOf(":") + 1);
      open.push(attributes);
      if (name === "si" || name === "c") [text, isPhonetic] = ["", false];
      isPhonetic ||= name === "rPh";
      isText = (name === "v" || name === "t") && !isPhonetic;
    },
    ontext: (part) => void (text += isText ? part : ""),
    onclosetag(tag) {
      const [name, attributes] = [tag.slice(tag.indexOf(":") + 1), open.pop()!];
      if (names.includes(name)) elements.push([name, attributes, text]);
      isText = false;
    },
  }, { xmlMode: true });
  const decoder = new TextDecoder();
  for (let at = 0; bytes && at < bytes.length; at += CHUNK_BYTES) {
    parser.write(decoder.decode(bytes.subarray(at, at + CHUNK_BYTES), { stream: true }));
    yield elements.splice(0);
  }
  if (open.length > 0) throw new Refusal("it is a workbook that is damaged or cut short");
}

/** The place of a cell such as `AB7`, from 0. */
function columnOf(reference: string): number {
  return [.../^[A-Z]{0,3}/.exec(reference)![0]].reduce((place, letter) => place * 26 + letter.charCodeAt(0) - 64, 0) -
    1;
}
