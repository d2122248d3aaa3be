// What a server and a worker agree on.
import type { Id } from "../core/types.ts";

export const OBJECT = "Account";

/** An operation on its way to a worker. The worker parses it again, so that it trusts no caller. */
export interface Call {
  readonly text: string;
  /** For an error to name. Older servers send none. */
  readonly line?: number;
  /** From an `Idempotency-Key`, where the text has none. */
  readonly transactionId?: string;
  readonly explain: boolean;
}

/**
 * The key of an account's object. It needs no escaping in a URL, and is never `.` or `..`.
 * Stored accounts are found by it, so it must never change.
 */
export function keyOf(id: Id): string {
  return String(id).replace(/[^\w-]/g, (char) => `~${char.charCodeAt(0).toString(16).padStart(4, "0")}`);
}
