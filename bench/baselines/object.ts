// A trivial virtual object, which counts its calls: what a call costs in Restate.
import * as restate from "@restatedev/restate-sdk/fetch";

const counter = restate.object({
  name: "Counter",
  handlers: {
    async add(ctx: restate.ObjectContext, _request: unknown): Promise<number> {
      const count = (await ctx.get<number>("count") ?? 0) + 1;
      ctx.set("count", count);
      return count;
    },
  },
  options: { idempotencyRetention: { hours: 1 }, journalRetention: 0 },
});

Deno.serve(
  { hostname: "127.0.0.1", port: 0, onListen: ({ port }) => console.log(`listening on http://127.0.0.1:${port}`) },
  restate.createEndpointHandler({ services: [counter], logger() {} }),
);
