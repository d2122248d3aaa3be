// The routes that give a list, a page at a time.
import { formatAccount } from "../../../json/format_answer.ts";
import { excerpt, quote } from "../../../json/quote.ts";
import { type Value, wholeNumber } from "../../../json/values.ts";
import { foldCard } from "../../policy/cards.ts";
import { keyOf, type Store } from "../store.ts";
import { HttpError, isSet, json } from "./responses.ts";

type Query = Readonly<Record<string, string | undefined>>;

export const PAGE_LIMIT = wholeNumber(1, 1000);
export const DEFAULT_LIMIT = 100;
/** A page ends early at this length, which long lists can cause. */
const MAX_PAGE_LENGTH = 16 * 1024 * 1024;

export function accountsPage(store: Store, query: Query): Response {
  if (!store.accounts) {
    throw new HttpError(
      501,
      "a cluster cannot list its accounts here; Restate's admin port can, and so can serve --data",
    );
  }
  // The unnamed account comes first, and an empty `after` stands for it.
  const accounts = store.accounts(query.after && keyOf(query.after));
  return page("accounts", query, accounts, (account) => `{${formatAccount(account, true)}}`, ({ id }) => id ?? "");
}

export function decisionsPage(store: Store, id: string, query: Query): Response {
  if (!store.decisions) throw new HttpError(501, "this server keeps no decisions; serve --data FILE does");
  const before = numberIn(query, "before", wholeNumber(0));
  const card = query["card-id"] ? foldCard(query["card-id"]) : undefined;
  const records = store.decisions(id, { before, card, isDeclined: isSet(query.declined) });
  return page("decisions", query, records, ({ text }) => text, ({ number }) => number);
}

function page<T>(
  name: string,
  query: Query,
  items: Iterable<T>,
  format: (item: T) => string,
  cursorOf: (item: T) => unknown,
): Response {
  const limit = numberIn(query, "limit", PAGE_LIMIT) ?? DEFAULT_LIMIT;
  const texts: string[] = [];
  let length = 0, last: unknown, next: unknown = null;
  for (const item of items) {
    if (texts.length === limit || length > MAX_PAGE_LENGTH) {
      next = last;
      break;
    }
    texts.push(format(item));
    length += texts.at(-1)!.length;
    last = cursorOf(item);
  }
  return json(`{"${name}": [${texts.join(", ")}], "next": ${quote(next)}}\n`);
}

function numberIn(query: Query, name: string, { read, expected }: Value<number>): number | undefined {
  const text = query[name];
  if (text === undefined || read(text) !== undefined) return read(text);
  throw new HttpError(400, `${name} must be ${expected}, got ${excerpt(text)}`);
}
