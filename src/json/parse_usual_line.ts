// Most lines of most files are a transaction with these few keys in this order. For those, one pattern gives what
// `JSON.parse` would, in a fraction of the time.

/** A JSON string with no escapes in it. */
const TEXT = String.raw`"([^"\\\x00-\x1f]*)"`;
const USUAL_LINE = new RegExp(
  `^\\{"transaction": ?\\{(?:"account-id": ?${TEXT}, ?)?"merchant": ?${TEXT}, ?` +
    `"amount": ?([1-9]\\d{0,14}), ?"time": ?${TEXT}\\}\\}$`,
);

/** Gives nothing for any other line. */
export function parseUsualLine(line: string): object | undefined {
  const match = USUAL_LINE.exec(line);
  if (!match) return undefined;
  const transaction = { merchant: detached(match[2]!), amount: Number(match[3]), time: match[4] };
  return { transaction: match[1] === undefined ? transaction : { "account-id": detached(match[1]), ...transaction } };
}

/** Copies a substring. In V8, one of 13 characters or more is a view, which would keep the whole input in memory. */
export function detached(slice: string): string {
  return slice.length < 13 ? slice : (" " + slice).slice(1);
}
