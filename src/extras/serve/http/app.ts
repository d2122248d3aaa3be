import { type Context, Hono } from "hono";
import { typoCheck } from "../../../cli/typos.ts";
import type { Input } from "../../../input/splitter.ts";
import { formatAnswer } from "../../../json/format_answer.ts";
import { parseOperation } from "../../../json/parse_operation.ts";
import { type Answer, type Books, type InForce, type Store, Unavailable } from "../store.ts";
import { answerBatch } from "./answer_batch.ts";
import { discardBody, withBody } from "./body.ts";
import type { Guard } from "./guard.ts";
import { Metrics } from "./metrics.ts";
import { OPENAPI } from "./openapi.ts";
import { accountsPage, decisionsPage } from "./pages.ts";
import { errorResponse, HttpError, isSet, json, type Service } from "./responses.ts";
import { singleOperation } from "./single_operation.ts";

type Handler = (c: Context) => Response | Promise<Response>;

/** Handles an issuer's call, which carries its own proof of who sent it. */
export type Webhook = (request: Request, transact: <T>(work: (books: Books) => T) => Promise<T>) => Promise<Response>;

interface Parts {
  readonly store: Store;
  readonly guard: Guard;
  readonly inForce: () => InForce;
  /** Hears of likely typos, and of errors that are not the client's. */
  readonly warn: (message: string) => void;
  readonly stripe: Webhook | undefined;
}

/** The routes over a store. */
export function createApp({ store, guard, inForce, warn, stripe }: Parts): Service {
  const metrics = new Metrics();
  const checkTypos = typoCheck((message) => warn(`warning: ${message}`));
  let deciding = 0;
  let decidedMs = -Infinity;

  async function counted<T extends { answers: Answer[] }>(work: () => Promise<T>): Promise<T> {
    deciding++;
    try {
      const done = await work();
      for (const answer of done.answers) metrics.count(answer);
      return done;
    } finally {
      deciding--;
      decidedMs = performance.now();
    }
  }

  async function decide(c: Context, inputs: readonly Input[]): Promise<Answer[]> {
    inputs.forEach(checkTypos);
    const explain = isSet(c.req.query("explain"));
    return (await counted(async () => ({ answers: await store.decide(inputs, explain) }))).answers;
  }

  const postStripe: Handler = (c) =>
    stripe!(c.req.raw, async (work) => (await counted(() => store.transact!(work))).result);

  const postOne = (kind: "account" | "transaction"): Handler => (c) =>
    withBody(c.req.raw, 1, async (body) => {
      const input = await singleOperation(body, kind, c.req.raw.headers.get("idempotency-key"));
      const [answer] = await decide(c, [input]);
      return json(answer!.text, answer!.outcome === "invalid" ? 400 : 200);
    });

  const postMany: Handler = (c) =>
    withBody(c.req.raw, 16, async (body) => {
      const invalid = { error: "Idempotency-Key cannot stand for many operations; give each a transaction-id" };
      if (c.req.raw.headers.has("idempotency-key")) return json(formatAnswer(invalid, invalid), 400);
      return await answerBatch(body, (inputs) => decide(c, inputs));
    });

  const getAccount: Handler = async (c) => responseToGet(await store.lookUp(c.req.param("id") ?? c.req.query("id")!));

  // Most clients drop the ids . and .. from a path, however they are encoded.
  const getAccounts: Handler = (c) => c.req.query("id") ? getAccount(c) : accountsPage(store, c.req.query());

  const getDecisions: Handler = async (c) => {
    const id = c.req.param("id")!;
    // An operation for an account that does not exist is logged too.
    const isUnknown = store.decisions?.(id, { isDeclined: false })[Symbol.iterator]().next().done;
    return isUnknown ? responseToGet(await store.lookUp(id)) : decisionsPage(store, id, c.req.query());
  };

  const getAllowances: Handler = async (c) => {
    // In a query, a + that was not escaped arrives as a blank.
    const time = c.req.query("time")?.replace(/(?<=\d:\d\d(?:\.\d+)?) (?=\d\d(?::?\d\d)?$)/, "+");
    const text = JSON.stringify({
      inquiry: { "account-id": c.req.param("id"), "card-id": c.req.query("card-id"), time: time ?? new Date() },
    });
    const [answer] = await store.decide([{ line: 1, text, operation: parseOperation(text) }], false);
    return responseToGet(answer!);
  };

  const getHealth: Handler = async () => {
    await store.checkHealth();
    return json('{"status": "ok"}\n');
  };

  const timed = (handler: Handler): Handler => async (c) => {
    const startMs = performance.now();
    try {
      return await handler(c);
    } finally {
      metrics.time((performance.now() - startMs) / 1000);
    }
  };

  const routes: Record<string, { GET?: Handler; POST?: Handler }> = {
    "/accounts": { GET: getAccounts, POST: timed(postOne("account")) },
    "/autorizador/cuenta": { POST: timed(postOne("account")) },
    "/transactions": { POST: timed(postOne("transaction")) },
    "/autorizador/autorizacion": { POST: timed(postOne("transaction")) },
    "/operations": { POST: timed(postMany) },
    "/accounts/:id": { GET: getAccount },
    "/accounts/:id/allowances": { GET: getAllowances },
    "/accounts/:id/decisions": { GET: getDecisions },
    ...stripe && { "/stripe": { POST: timed(postStripe) } },
    "/health": { GET: getHealth },
    "/metrics": {
      GET: async (c) =>
        c.body(await metrics.text(inForce().rules), 200, { "content-type": "text/plain; version=0.0.4" }),
    },
    "/openapi.json": { GET: () => json(JSON.stringify(OPENAPI, null, 2) + "\n") },
  };

  // One handler a path and no middleware: Hono then calls it directly, without composing a chain.
  const app = new Hono();
  for (const [path, { GET, POST }] of Object.entries(routes)) {
    const handlers = new Map(Object.entries({ GET, HEAD: GET, POST }).filter(([, handler]) => handler));
    const allow = [...handlers.keys()].join(", ");
    app.all(path, (c) => {
      const refusal = path !== "/stripe" && guard(c.req.raw, path);
      if (refusal) throw refusal;
      const handler = handlers.get(c.req.method);
      if (!handler) throw new HttpError(405, `use ${POST ? "POST" : "GET"} here`, { allow });
      return handler(c);
    });
  }
  app.notFound((c) => {
    throw guard(c.req.raw, "") ?? new HttpError(404, "no such route; see /openapi.json");
  });
  app.onError(async (error, c) => {
    await discardBody(c.req.raw);
    if (error instanceof HttpError) return errorResponse(error);
    if (error instanceof Unavailable) return errorResponse(new HttpError(503, error.message));
    // An error's message could quote a request, so only its kind is logged.
    warn(`a request failed with ${error.name}`);
    return errorResponse(new HttpError(500, "failed, with an unknown outcome"));
  });
  return { fetch: (request) => app.fetch(request), isBusy: () => deciding > 0 || performance.now() - decidedMs < 1000 };
}

function responseToGet({ text, outcome, violations }: Answer): Response {
  if (violations[0] !== "account-not-initialized") return json(text, outcome === "invalid" ? 400 : 200);
  return json(text.replace(/\}\n$/, ', "error": "no such account"}\n'), 404);
}
