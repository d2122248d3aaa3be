// The fast path: a flat transaction on one line, as programs write it. The lines of a file differ only in their values,
// so the first one's layout becomes a regular expression that reads the rest without JSON.parse.
// Whatever it accepts, `parseOperation` reads alike; all else it leaves to that.
import type { Transaction } from "../core/types.ts";
import { foldKey } from "./fields.ts";
import { midnightMs, parseTime } from "./time.ts";
import { foldMerchant } from "./values.ts";

const TEXT = String.raw`"([^"\\\x00-\x1f]{1,1024})"`;
/** Text that needs neither trimming nor Unicode normalization. */
const PLAIN_TEXT = String.raw`"(?! )([ !#-[\]-~\xa1-\u02ff]{1,1024})(?<! )"`;
const UTC_TIME = String.raw`"(\d\d\d\d-\d\d-\d\d)T((?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d\d\d)?)Z"`;
const NUMBER = String.raw`([1-9]\d{0,14})`;
/** The pattern of each field's value, by its folded key. */
const VALUES = new Map([
  ["merchant", `(?:${PLAIN_TEXT}|${TEXT})`],
  ["amount", NUMBER],
  ["time", `(?:${UTC_TIME}|${TEXT}|${NUMBER})`],
  ["accountid", `(?:${TEXT}|${NUMBER})`],
  ["transactionid", `(?:${TEXT}|${NUMBER})`],
  ["mcc", String.raw`([1-9]\d{0,3})`],
  ["country", '"([A-Z]{2,3})"'],
]);
const FIELD = /"([\w-]{1,20})"(: ?)(?:"[^"\\]{0,1024}"|\d{1,15})/g;
const FLAT = new RegExp(`^\\{ ?"transaction": ?\\{ ?${FIELD.source}(?:, ?${FIELD.source}){2,6} ?\\} ?\\}$`);
const MAX_LAYOUTS = 64;

/** A pattern for whole lines, and where in its match each field is. A field that the layout lacks is at 0. */
interface Layout {
  readonly pattern: RegExp;
  readonly at: Readonly<
    Record<"merchant" | "amount" | "time" | "accountid" | "transactionid" | "mcc" | "country", number>
  >;
}

const layouts = new Map<string, Layout | undefined>();
let layout: Layout | undefined;
let lastDate = "";
let lastMidnightMs: number | undefined;

export function parseUsual(line: string): Transaction | undefined {
  const match = layout?.pattern.exec(line) ?? (FLAT.test(line) && (layout = layoutOf(line))?.pattern.exec(line));
  if (!match) return undefined;
  const { at } = layout!;
  const plain = match[at.merchant];
  const merchant = plain?.toLowerCase() ?? detach(foldMerchant(match[at.merchant + 1]!));
  const date = match[at.time];
  const timeMs = date ? timeOf(date, match[at.time + 1]!) : parseTime(match[at.time + 2] ?? match[at.time + 3]);
  if (merchant === "" || timeMs === undefined) return undefined;
  return {
    kind: "transaction",
    accountId: at.accountid ? detach(match[at.accountid]) ?? digits(match[at.accountid + 1]!) : undefined,
    transactionId: at.transactionid ? detach(match[at.transactionid] ?? match[at.transactionid + 1]) : undefined,
    merchant: merchant === plain ? detach(merchant) : merchant,
    amount: digits(match[at.amount]!),
    timeMs,
    mcc: at.mcc ? digits(match[at.mcc]!) : undefined,
    country: at.country ? match[at.country] : undefined,
    hasBareId: false,
  };
}

function layoutOf(line: string): Layout | undefined {
  const skeleton = line.replace(FIELD, '"$1"$2@');
  if (!layouts.has(skeleton) && layouts.size < MAX_LAYOUTS) layouts.set(skeleton, compile(skeleton));
  return layouts.get(skeleton);
}

/** The layout of a line that has `@` for each value; none if a key is unknown, repeated or missing. */
function compile(skeleton: string): Layout | undefined {
  const at: Record<string, number> = Object.fromEntries(VALUES.keys().map((key) => [key, 0]));
  let source = skeleton.replace(/[{}]/g, "\\$&");
  let group = 1;
  for (const [, spelling] of skeleton.matchAll(/"([\w-]+)": ?@/g)) {
    const key = foldKey(spelling!), value = VALUES.get(key);
    if (value === undefined || at[key]) return undefined;
    source = source.replace("@", value);
    at[key] = group;
    group += value.match(/\((?!\?)/g)!.length;
  }
  return at.merchant && at.amount && at.time
    ? { pattern: new RegExp(`^${source}$`), at: at as Layout["at"] }
    : undefined;
}

function timeOf(date: string, clock: string): number | undefined {
  if (date !== lastDate) {
    lastDate = date;
    lastMidnightMs = midnightMs(digits(date, 0, 4), digits(date, 5, 7), digits(date, 8));
  }
  const seconds = (digits(clock, 0, 2) * 60 + digits(clock, 3, 5)) * 60 + digits(clock, 6, 8);
  return lastMidnightMs === undefined ? undefined : lastMidnightMs + seconds * 1000 + digits(clock, 9);
}

function digits(text: string, from = 0, to = text.length): number {
  let value = 0;
  for (let at = from; at < to; at++) value = value * 10 + (text.charCodeAt(at) - 0x30);
  return value;
}

/** A copy of its own. V8 makes a slice of 13 characters or more a view, which would keep a chunk of input alive. */
function detach<T extends string | undefined>(slice: T): T {
  return slice === undefined || slice.length < 13 ? slice : (" " + slice).slice(1) as T;
}
