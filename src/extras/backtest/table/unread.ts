// Columns that are not read, though they could change what a row means. The user is told if one does.
import { excerpt, quote } from "../../../json/quote.ts";
import type { Header } from "./header.ts";
import { foldHeader } from "./names.ts";

const MAX_VALUES = 20;
const KINDS = {
  currency: /currency(?:code)?$/,
  direction: /^(?:transaction)?type$|^direction$|^(?:debitcredit|creditdebit|drcr|crdr)/,
  status: /status$/,
};

export interface Unread {
  readonly kind: string;
  readonly place: number;
  readonly values: Set<string>;
}

export function unreadIn({ labels, places }: Header): Unread[] {
  const read = [...places.values()].flat();
  return labels.flatMap((label, place) =>
    Object.entries(KINDS).filter(([, pattern]) => !read.includes(place) && pattern.test(foldHeader(label)))
      .map(([kind]) => ({ kind, place, values: new Set<string>() }))
  );
}

export function note({ values }: Unread, text: string): void {
  if (text !== "" && values.size < MAX_VALUES) values.add(text.toUpperCase());
}

export function doubtAbout(
  { kind, place, values }: Unread,
  { labels }: Header,
  hasRefunds: boolean,
): string | undefined {
  const [all, start] = [[...values], `column ${quote(labels[place])} is not read, so`];
  if (kind === "currency") return all[1] && `${start} amounts in ${excerpt(all)} are added up as they are`;
  const pattern = kind === "status" ? /DECLIN|DENIED|FAIL|REJECT/ : /^(?:C|CR|CREDIT|REFUND|RETURN)$/;
  const odd = kind === "direction" && hasRefunds ? undefined : all.find((value) => pattern.test(value));
  return odd && `${start} rows with ${excerpt(odd)} count as purchases`;
}
