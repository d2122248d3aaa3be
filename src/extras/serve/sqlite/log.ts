// The log of decisions. It is only ever read out: accounts do not depend on it.
import type { DatabaseSync } from "node:sqlite";
import type { Decision } from "../../../core/decision.ts";
import type { Operation } from "../../../core/operation.ts";
import { formatAnswer, formatList } from "../../../json/format_answer.ts";
import { DENY_LIST } from "../../../json/values.ts";
import { formatOperation } from "./format_operation.ts";
import { shortenTexts } from "./shorten_texts.ts";

/** Records are read and dropped so many at a time, so that neither holds up a server. */
const STEP = 500;
/** Deny lists and controls have their own tables. A logged answer has this empty list instead, and no controls. */
const NO_LIST = DENY_LIST.read([]);

const LAST_NUMBER = "max(up_to, coalesce((select max(number) from log), 0))";

export interface Decided {
  readonly receivedMs: number;
  readonly policy: string;
  readonly key: string;
  readonly operation: Operation;
  readonly decision: Decision;
}

export interface Log {
  lastNumber(): number;
  add(number: number, decided: Decided): void;
  /** Drops some of the records that came before a time, but none that created an account. Says whether more remain. */
  dropSome(beforeMs: number): boolean;
}

export function logOf(db: DatabaseSync): Log {
  const getLast = db.prepare(`select ${LAST_NUMBER} as last from dropped`);
  const put = db.prepare("insert into log values (?, ?, ?, ?, ?, ?, ?)");
  const getOldest = db.prepare(`
    select number, received from log where number > (select up_to from dropped) order by number limit ${STEP}
  `);
  const drops = [
    "delete from log where number > (select up_to from dropped) and number <= ? and not creates",
    "delete from deny_lists where until <= ?",
    "delete from controls where until <= ?",
    "update dropped set up_to = ?",
  ].map((sql) => db.prepare(sql));

  return {
    lastNumber: () => getLast.get()!.last as number,
    add(number, { receivedMs, policy, key, operation, decision }) {
      const creates = operation.kind === "account" && decision.violations.length === 0;
      const { account } = decision;
      // A creation's record is never dropped, so it keeps its own copy of the deny list and the controls.
      const short = (account?.denyList || account?.controls) && !creates
        ? { ...decision, account: { ...account, denyList: account.denyList && NO_LIST, controls: undefined } }
        : decision;
      const answer = formatAnswer(short, operation).trimEnd();
      put.run(number, receivedMs, policy, key, Number(creates), formatOperation(operation), answer);
    },
    dropSome(beforeMs) {
      const oldest = getOldest.all();
      const young = oldest.findIndex(({ received }) => received as number >= beforeMs);
      const old = young < 0 ? oldest : oldest.slice(0, young);
      if (old.length > 0) { for (const drop of drops) drop.run(old.at(-1)!.number!); }
      return old.length === STEP;
    },
  };
}

/** The name of the policy that made the last decision, if there was one. */
export function lastPolicy(db: DatabaseSync): string | undefined {
  // Where the last record has been dropped, the policy that was stored last stands for it.
  return db.prepare(`
    select coalesce(
      (select policy from log where number > (select up_to from dropped) order by number desc limit 1),
      (select name from policies order by rowid desc limit 1)
    ) as name
  `).get()!.name as string ?? undefined;
}

export interface Query {
  /** The key of one account. */
  readonly key?: string;
  /** The number of the last record that is not wanted. Without it, the log is read from wherever it now starts. */
  readonly after?: number;
  /** Whole records, and not only their operations. */
  readonly isWhole?: boolean;
  /** Hears how many of the records that it was to read have been dropped, of any account. */
  readonly onDropped?: (count: number) => void;
}

/** The records that there are now, in order, as lines of JSON. */
export function* readLog(db: DatabaseSync, { key, after, isWhole, onDropped }: Query = {}): Generator<string> {
  const { last, up_to } = db.prepare(`select ${LAST_NUMBER} as last, up_to from dropped`).get()!;
  const getNext = db.prepare(`
    select *, (
      select names from deny_lists where ?4 and account = log.account and since <= number order by since desc limit 1
    ) as names, (
      select json from controls where ?4 and account = log.account and since <= number order by since desc limit 1
    ) as controls
    from log where number > ?1 and number <= ?2 and account = coalesce(?3, account) order by number limit ${STEP}
  `);
  // Numbers have no gaps, except where records were dropped.
  const getDropped = db.prepare(`
    select max(0, min(up_to, ?2) - ?1) - (select count(*) from log where number > ?1 and number <= min(up_to, ?2)) as count
    from dropped
  `);
  for (let from = after ?? 0; from < Number(last);) {
    // Both queries must see the same moment. Between steps no transaction is open, which would hold up checkpoints.
    db.exec("begin");
    const rows = getNext.all(from, last!, key ?? null, Number(!!isWhole)) as unknown as Row[];
    const to = rows[STEP - 1]?.number ?? Number(last);
    const dropped = Number(getDropped.get(Math.max(from, after ?? Number(up_to)), to)!.count);
    db.exec("commit");
    if (dropped > 0) onDropped?.(dropped);
    for (const row of rows) yield isWhole ? formatRecord(row) : shortenTexts(row.operation);
    from = to;
  }
}

interface Row
  extends Record<"number" | "received" | "creates", number>, Record<"policy" | "operation" | "answer", string> {
  readonly names: string | null;
  readonly controls: string | null;
}

function formatRecord({ number, received, policy, creates, operation, answer, names, controls }: Row): string {
  let whole = answer;
  if (names && !creates) whole = whole.replace(/(?<=ist": )\[\]/, () => formatList(JSON.parse(names)));
  if (controls && !creates) whole = whole.replace(/(?=\}, "violations": )/, () => `, "controls": ${controls}`);
  const start = `"number": ${number}, "received": "${new Date(received).toISOString()}", "policy": "${policy}"`;
  return `{${start}, "operation": ${shortenTexts(operation)}, "answer": ${whole}}`;
}
