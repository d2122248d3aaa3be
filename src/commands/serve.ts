import { Failure } from "../cli/failure.ts";
import type { Call, Usage } from "../cli/flags.ts";
import { addressOf, listen } from "../cli/listen.ts";
import { loadRules } from "../cli/policy_file.ts";
import { type Streams, warn } from "../cli/streams.ts";
import { createApp } from "../http/app.ts";
import { inMemory } from "../http/backend.ts";
import { type Guard, isLoopback, loopbackGuard, tokenGuard } from "../http/guard.ts";
import { Ledger } from "../ledger.ts";

export const usage: Usage = {
  switches: [],
  options: ["host", "port", "policy"],
  maxFiles: 0,
  help: `Usage: authorize serve [OPTIONS]

Gives the same answers over HTTP. Accounts are in memory and gone when it stops.
GET /openapi.json describes the routes.

  --host HOST        127.0.0.1 by default; beyond loopback, set AUTHORIZE_TOKEN
  --port PORT        8080 by default; 0 picks a free one
  --policy FILE      add or change rules; see authorize policy --help

Example:
  authorize serve &
  curl --data-binary @operations.jsonl http://localhost:8080/operations
`,
};

export async function run(call: Call, streams: Streams): Promise<number> {
  const address = addressOf(call, 8080);
  const guard = guardFor(address.hostname, Deno.env.get("AUTHORIZE_TOKEN"));
  const backend = inMemory(new Ledger(await loadRules(call.options.policy, streams)));
  // An error's message could quote a request, so only its kind is logged.
  const app = createApp(backend, guard, (error) => warn(streams, `a request failed with ${error.name}`));
  await listen(address, app, streams).stopped;
  return 0;
}

function guardFor(hostname: string, token: string | undefined): Guard {
  if (token === undefined) {
    if (isLoopback(hostname)) return loopbackGuard;
    throw new Failure(`set AUTHORIZE_TOKEN to listen on ${hostname}, which other machines can reach`);
  }
  if (!/^[!-~]+$/.test(token)) {
    throw new Failure("AUTHORIZE_TOKEN must be printable ASCII, not empty and without blanks");
  }
  return tokenGuard(token);
}
