// What a server and a worker make of a node that is no good. cluster/ has the real ones.
import { assertEquals, assertMatch } from "@std/assert";
import { freePorts } from "../../../scripts/processes.ts";
import { run } from "../../support/program.ts";
import { withServer } from "../../support/server.ts";

const closed = `http://127.0.0.1:${freePorts(1)[0]}`;
const env = { HTTP_PROXY: closed, http_proxy: closed, NO_PROXY: "example.com" };

/** A node behind a proxy that wants a password. */
function guardedNode() {
  const answer = { text: "{}\n", outcome: "approved", violations: [] };
  return Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    ({ headers }) =>
      headers.get("authorization") === `Basic ${btoa("me:p@ss")}`
        ? Response.json(answer)
        : new Response("", { status: 401 }),
  );
}

Deno.test("a 503 names the cause at each node, and says when to retry", async () => {
  await using node = guardedNode();
  const urls = [closed, `http://127.0.0.1:${node.addr.port}`, `https://127.0.0.1:${node.addr.port}`];
  await withServer(async ({ get }) => {
    const { status, headers, text } = await get("/accounts/a");
    assertEquals([status, headers.get("retry-after"), text.includes("127.0.0.1")], [503, "1", false]);
    assertMatch(text, /Connection refused; status 401 Unauthorized.*; .*(corrupt message|handshake)/);
  }, ["--cluster", urls.join(), "--timeout", "1500ms"]);
});

Deno.test("a password in a URL is sent and never shown, and loopback goes through no proxy", async () => {
  await using node = guardedNode();
  const url = (password) => `http://me:${password}@localhost:${node.addr.port}/`;
  await withServer(async ({ get }) => assertEquals((await get("/health")).status, 200), ["--cluster", url("p%40ss")], {
    env,
  });
  const { code, stderr } = await run(["worker", "--port", "0", "--register", url("wrong")], "", { env });
  assertEquals(code, 2);
  assertMatch(stderr, /^authorize: cannot register at http:..localhost:\d+: status 401 /);
});
