import * as restate from "@restatedev/restate-sdk/fetch";
import { authorize } from "../core/authorize.ts";
import { decline } from "../core/decision.ts";
import { makeRoom } from "../core/forgetting.ts";
import type { Account, Rule } from "../core/types.ts";
import { type Answer, answerTo, answerToLookUp } from "../store/store.ts";
import { load, store } from "../store/stored.ts";
import { parseOperation } from "../wire/further.ts";
import { type Call, keyOf, OBJECT } from "./protocol.ts";

const STATE = "account";
/** Restate cannot carry a value over 32 MiB, and would retry in vain. This leaves room for the longest deny list. */
const MAX_STORED_BYTES = 16 * 1024 * 1024;
/** How many old entries a full account gives up at once. */
const SPARE_ENTRIES = 1000;
const { binary } = restate.serde;

/** The HTTP handler through which Restate runs one virtual object for each account. */
export function createWorker(
  rules: readonly Rule[],
  identityKeys: string[] | undefined,
  warn: (message: string) => void,
): (request: Request) => Promise<Response> {
  const object = restate.object({
    name: OBJECT,
    handlers: {
      async decide(ctx: restate.ObjectContext, call: Call): Promise<Answer> {
        const stored = await ctx.get(STATE, binary);
        const { answer, changed } = terminally(() => decide(ctx.key, stored, call, rules));
        if (changed) ctx.set(STATE, changed, binary);
        return answer;
      },
      lookUp: restate.createObjectSharedHandler(async (ctx: restate.ObjectSharedContext): Promise<Answer> => {
        const stored = await ctx.get(STATE, binary);
        return terminally(() => answerToLookUp(open(stored)));
      }),
    },
    options: {
      // By default Restate pauses an invocation that keeps failing, and its account stays locked until someone acts.
      retryPolicy: { initialInterval: 100, maxInterval: 1000, maxAttempts: 120, onMaxAttempts: "kill" },
      idempotencyRetention: { hours: 1 },
      journalRetention: 0,
    },
  });
  const endpoint = restate.createEndpointHandler({
    services: [object],
    identityKeys,
    logger({ level }, message, cause) {
      if (level === "error" || (level === "warn" && cause instanceof Error)) warn(`${message} ${cause ?? ""}`.trim());
    },
  });
  // The SDK listens to a request's signal, which Deno.serve aborts after every response and prints a warning about.
  return ({ url, method, headers, body }) => endpoint(new Request(url, { method, headers, body }));
}

function decide(
  key: string,
  stored: Uint8Array | null,
  { text, transactionId, explain }: Call,
  rules: readonly Rule[],
): { answer: Answer; changed?: Uint8Array } {
  let operation = parseOperation(text);
  if ("error" in operation || keyOf(operation.accountId ?? "") !== key) {
    throw new RangeError("no operation of this account");
  }
  if (operation.kind === "transaction" && transactionId) {
    operation = { ...operation, transactionId: `${transactionId}` };
  }

  const account = open(stored);
  const decision = authorize(account, operation, rules, explain);
  const next = decision.account && decision.account !== account ? encode(decision.account) : undefined;
  if (!next || (next.length === stored?.length && next.every((byte, at) => byte === stored[at]))) {
    return { answer: answerTo({ operation }, decision) };
  }
  const isLonger = decision.account!.history.added > (account?.history.added ?? 0);
  if (!isLonger || next.length <= MAX_STORED_BYTES) return { answer: answerTo({ operation }, decision), changed: next };

  const { history } = decision.account!;
  const roomy = makeRoom(history, SPARE_ENTRIES, Reflect.get(operation, "timeMs"), rules);
  if (roomy === history) return { answer: answerTo({ operation }, decline(account, "history-full")) };
  return { answer: answerTo({ operation }, decision), changed: encode({ ...decision.account!, history: roomy }) };
}

function encode(account: Account): Uint8Array {
  return new TextEncoder().encode(store(account));
}

function open(stored: Uint8Array | null): Account | undefined {
  return stored ? load(new TextDecoder().decode(stored)) : undefined;
}

/** Pure code that fails once fails every time, so Restate must not try it again. */
function terminally<T>(compute: () => T): T {
  try {
    return compute();
  } catch (error) {
    // Other errors' messages could quote the account.
    const message = error instanceof RangeError ? error.message : "the stored account or the request is damaged";
    throw new restate.TerminalError(message, { errorCode: 422 });
  }
}
