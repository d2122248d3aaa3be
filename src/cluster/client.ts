import type { Id } from "../core/types.ts";
import { type Answer, answerTo, type Store, Unavailable } from "../store/store.ts";
import type { Input } from "../wire/parse.ts";
import { type Call, keyOf, OBJECT } from "./protocol.ts";

/** How long one node gets before the next is asked. The call goes on in Restate, and the next node attaches to it. */
const ATTEMPT_MS = 2000;
const PAUSE_MS = 100;
const HEALTH_MS = 2000;
const PARALLEL_ACCOUNTS = 32;
/** Any other status from 400 to 499 is final. A node gives 404 until it has heard of the workers. */
const PASSING_STATUSES = [404, 408, 429];

/** Accounts in a Restate cluster, reached through any of its nodes' ingress URLs. */
export function inCluster(urls: readonly string[], timeoutMs: number): Store {
  let turn = 0;

  /** Calls a handler until a node answers. All attempts have one idempotency key, so it runs at most once. */
  async function call(path: string, request: Call | undefined, limitMs = timeoutMs): Promise<Answer> {
    const deadlineMs = performance.now() + limitMs;
    const headers = request && { "content-type": "application/json", "idempotency-key": crypto.randomUUID() };
    const init = { method: "POST", headers, body: request && JSON.stringify(request) };
    const first = turn++;
    let problem = "no node answered";
    for (let attempt = 0, leftMs = limitMs; leftMs > 0; attempt++, leftMs = deadlineMs - performance.now()) {
      const url = `${urls[(first + attempt) % urls.length]}/${OBJECT}/${path}`;
      const reply = await post(url, init, Math.min(leftMs, ATTEMPT_MS, limitMs / urls.length));
      if (reply?.status === 200) return reply.json;
      problem = reply?.json.message ?? problem;
      if (reply && reply.status < 500 && !PASSING_STATUSES.includes(reply.status)) break;
      if ((attempt + 1) % urls.length === 0) await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
    }
    throw new Unavailable(
      `no decision from the cluster (${problem}); it is safe to retry with the same transaction-id`,
    );
  }

  function decideOne(input: Input, explain: boolean): Answer | Promise<Answer> {
    const { text, operation } = input;
    if ("error" in operation) return answerTo(input, operation);
    if (operation.accountId === undefined) {
      const field = operation.kind === "account" ? "id" : "account-id";
      return answerTo(input, { error: `${field} is missing: in a cluster, every operation must name its account` });
    }
    const transactionId = operation.kind === "transaction" ? operation.transactionId : undefined;
    return call(`${keyOf(operation.accountId)}/decide`, { text, transactionId, explain });
  }

  return {
    async decide(inputs, explain) {
      const answers: Answer[] = [];
      const queues = Map.groupBy(inputs.keys(), (index) => keyOf(accountOf(inputs[index]!))).values();
      let failure: unknown;
      // Several accounts at once, each one's operations in turn. After a failure nothing more is sent.
      await Promise.all(Array.from({ length: Math.min(inputs.length, PARALLEL_ACCOUNTS) }, async () => {
        try {
          for (const queue of queues) {
            for (const index of queue) if (!failure) answers[index] = await decideOne(inputs[index]!, explain);
          }
        } catch (error) {
          failure ??= error;
        }
      }));
      if (failure) throw failure;
      return answers;
    },
    lookUp: (id) => call(`${keyOf(id)}/lookUp`, undefined),
    // No account has this key, but the call needs all that a decision does: a quorum, a leader and a worker.
    checkHealth: async () => void await call("~health/lookUp", undefined, Math.min(timeoutMs, HEALTH_MS)),
  };
}

function accountOf({ operation }: Input): Id {
  return "error" in operation ? "" : operation.accountId ?? "";
}

/** One attempt. It gives nothing if no whole reply in JSON came in time. */
async function post(
  url: string,
  init: RequestInit,
  limitMs: number,
): Promise<{ status: number; json: Answer & { message?: string } } | undefined> {
  const controller = new AbortController();
  const timer = setTimeout(() => controller.abort(), limitMs);
  try {
    const response = await fetch(url, { ...init, signal: controller.signal });
    const json = await response.json();
    return typeof (response.status === 200 ? json.text : json.message) === "string"
      ? { status: response.status, json }
      : undefined;
  } catch {
    return undefined;
  } finally {
    clearTimeout(timer);
  }
}
