import type { Invalid, Operation } from "../core/types.ts";
import { decodeLines } from "../input/encoding.ts";
import type { Input } from "../wire/parse.ts";
import { excerpt } from "../wire/quote.ts";
import { ID } from "../wire/values.ts";

/** The one operation that a route takes. `key` is an `Idempotency-Key`, which stands for a missing transaction id. */
export function single([first, second]: readonly Input[], kind: Operation["kind"], key: string | null): Input {
  if (!first) return { line: 1, text: "", operation: { error: `expected one ${kind} operation, got an empty body` } };
  const { operation } = first;
  if ("error" in operation) return first;
  if (second || operation.kind !== kind) {
    const error = `expected one ${kind} operation, got ${second ? "more" : operation.kind}; /operations takes any`;
    return { ...second ?? first, operation: { error } };
  }
  return key === null ? first : { ...first, operation: withKey(operation, key) };
}

function withKey(operation: Operation, header: string): Operation | Invalid {
  if (operation.kind !== "transaction") return operation;
  // A header arrives as one character for each byte.
  const text = decodeLines(Uint8Array.from(header, (char) => char.charCodeAt(0)));
  const key = text === operation.transactionId ? text : idIn(text);
  const { transactionId = key } = operation;
  if (ID.read(key) === undefined) {
    return { error: `Idempotency-Key must be 1 to 1,024 characters, got ${excerpt(key)}` };
  }
  if (transactionId === key) return { ...operation, transactionId };
  return { error: `Idempotency-Key must equal transaction-id, got ${excerpt(key)} and ${excerpt(transactionId)}` };
}

/** A header that was sent twice arrives joined by a comma, and the IETF's draft puts the key in quotes. */
function idIn(header: string): string {
  const once = /^(.*?)(?:, ?\1)*$/s.exec(header)![1]!;
  const [first, ...others] = once.split(/, ?/).map(unquoted);
  return others.every((other) => other === first) ? first! : unquoted(once);
}

function unquoted(key: string): string {
  return /^"(?:[^"\\]|\\["\\])*"$/.test(key) ? key.slice(1, -1).replace(/\\(.)/g, "$1") : key;
}
