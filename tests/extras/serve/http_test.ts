import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { Ajv2020 } from "ajv/dist/2020.js";
import { freePorts } from "../../../scripts/processes.ts";
import { anyStream, forAll, ODD_IDS } from "../../support/generators.ts";
import { account, buy, DAY, jsonLines, MINUTE } from "../../support/operations.ts";
import { encode, ROOT, run, shell } from "../../support/program.ts";
import { begin, raw, withServer } from "../../support/server.ts";

const MIB = 1024 * 1024;
const a = { "account-id": "a" };
const limitIn = ({ text }) => JSON.parse(text).account["available-limit"];

function withAccount(use, ...more) {
  return withServer(async (server) => {
    await server.post("/accounts", account(100, { id: "a", "allow-listed": true }));
    await use(server, async () => limitIn(await server.get("/accounts/a")));
  }, ...more);
}

Deno.test("HTTP and the command line give the same bytes", () =>
  forAll(6, anyStream, async (stream) => {
    const { stdout } = await run(["--explain"], jsonLines(stream));
    await withServer(async ({ post }) =>
      assertEquals((await post("/operations?explain", jsonLines(stream))).text, stdout)
    );
    await withServer(async ({ post }) => {
      let all = "";
      for (const operation of stream) {
        const path = operation.account ? "/accounts" : operation.transaction ? "/transactions" : "/operations";
        all += (await post(`${path}?explain`, operation)).text;
      }
      assertEquals(all, stdout.replace(/"line \d+/g, '"line 1'));
    });
  }));

for (
  const name of ["books/debit", "books/settled-for-less-and-more", "ordinary/merchant-blanks", "ordinary/more-times"]
) {
  Deno.test(`${name} has the same answers over HTTP`, () =>
    withServer(async ({ post }) => {
      const [input, expected] = ["in", "out"].map((end) => Deno.readTextFileSync(`${ROOT}/testdata/${name}.${end}`));
      assertEquals((await post("/operations", input)).text, expected);
    }));
}

Deno.test("a body is read as a file is", () =>
  withServer(async ({ post }) => {
    const path = `${ROOT}/testdata/input/utf-16le`;
    assertEquals(
      (await post("/operations", Deno.readFileSync(`${path}.in`))).text,
      Deno.readTextFileSync(`${path}.out`),
    );
    assertEquals((await post("/transactions", `\ufeff${JSON.stringify(buy(1, DAY), null, 2)}\r\n`)).status, 200);
  }));

Deno.test("200 parallel purchases of 10 on a limit of 100 approve exactly 10", () =>
  withAccount(async ({ post }, limit) => {
    const all = await Promise.all(Array.from({ length: 200 }, (_, n) => post("/transactions", buy(10, n, a))));
    assertEquals([all.filter(({ text }) => text.includes('"violations": []')).length, await limit()], [10, 0]);
  }));

Deno.test("50 parallel copies of one id charge once", () =>
  withAccount(async ({ post }, limit) => {
    const all = await Promise.all(
      Array.from({ length: 50 }, () => post("/transactions", buy(10, 0, { "transaction-id": 1 }))),
    );
    assertEquals([all.filter(({ text }) => text.includes("replayed")).length, await limit()], [49, 90]);
  }));

Deno.test("Idempotency-Key stands for a missing transaction-id", () =>
  withAccount(async ({ post }, limit) => {
    const key = { "idempotency-key": String.fromCharCode(...encode("ü")) };
    await post("/autorizador/autorizacion", buy(10), key);
    assertMatch((await post("/transactions", buy(10, 0, { "transaction-id": "ü" }), key)).text, /replayed/);
    for (const form of ['"K"', "K, K", '"K", K']) {
      const header = { "idempotency-key": form.replaceAll("K", key["idempotency-key"]) };
      assertMatch((await post("/transactions", buy(10), header)).text, /replayed/);
    }
    assertEquals((await post("/transactions", buy(5, 0, { "transaction-id": "u" }), key)).status, 400);
    assertEquals((await post("/transactions", buy(5), { "idempotency-key": "" })).status, 400);
    assertEquals((await post("/operations", buy(5), key)).status, 400);
    assertEquals(await limit(), 90);
  }));

Deno.test("a route takes one operation of its own kind", () =>
  withAccount(async ({ post }, limit) => {
    for (const body of ["", "{", account(), jsonLines([buy(1), buy(2)]), jsonLines([buy(1)]) + "x", buy(0)]) {
      const { status, text } = await post("/transactions", body);
      assertEquals([status, JSON.parse(text).violations], [400, ["invalid-operation"]]);
    }
    assertEquals([(await post("/accounts", buy(1))).status, await limit()], [400, 100]);
  }));

Deno.test("a body may fill its limit, and one byte more changes nothing", () =>
  withAccount(async (server, limit) => {
    for (const [path, max] of [["/transactions", MIB], ["/operations", 16 * MIB]]) {
      const body = (length) => JSON.stringify(buy(1)).padEnd(length);
      const chunked = (length) => ReadableStream.from([encode(body(length))]);
      assertEquals((await server.post(path, body(max))).status, 200);
      assertEquals((await server.post(path, chunked(max))).status, 200);
      assertEquals((await server.post(path, chunked(max + 1))).status, 413);
      assertEquals((await server.post(path, body(max + 1))).status, 413);
    }
    assertEquals(await limit(), 96);
  }));

Deno.test("a stalled client and a dropped one change nothing and stop nobody", () =>
  withAccount(async (server, limit) => {
    const line = jsonLines([buy(1)]);
    for (
      const [length, part] of [["Content-Length: 999", line], [
        "Transfer-Encoding: chunked",
        `${line.length.toString(16)}\r\n${line}\r\n`,
      ]]
    ) {
      const socket = await begin(server, "/operations", length);
      await socket.write(part);
      assertEquals(await limit(), 100);
      await socket.close();
    }
    while (!(await server.get("/metrics")).text.includes("seconds_count 3"));
    assertEquals(await limit(), 100);
  }));

Deno.test("SIGTERM answers the requests under way, and does not wait for ever on a stalled one", () =>
  withAccount(async (server) => {
    const body = JSON.stringify(buy(30));
    const [underWay, stalled] = await Promise.all(
      [1, 2].map(() => begin(server, "/transactions", `Content-Length: ${body.length}`)),
    );
    const stopped = server.stop();
    while ((await server.get("/health")).status !== 503);
    await underWay.write(body);
    assertStringIncludes(await underWay.readUntil(/\}\n/), '"available-limit": 70');
    assertEquals((await stopped).code, 0);
    await Promise.all([underWay.close(), stalled.close()]);
  }));

Deno.test("SIGINT lets a long answer out whole", () =>
  withServer(async (server) => {
    const body = jsonLines([
      account(9, { "deny-list": Array(1000).fill("x".repeat(1000)) }),
      ...Array(49).fill(account()),
    ]);
    const response = await fetch(`${server.url}/operations`, { method: "POST", body });
    server.stop("SIGINT");
    assertEquals((await response.text()).split("\n").length, 51);
  }));

Deno.test("other requests are answered in the middle of a long batch", () =>
  withServer(async ({ get, post }) => {
    const count = 100_000;
    const batch = post(
      "/operations",
      jsonLines([account(count, { id: "a" }), ...Array.from({ length: count }, (_, n) => buy(1, n * 3 * MINUTE))]),
    );
    let seen;
    while ((seen = limitIn(await get("/accounts/a"))) === undefined);
    assert(seen > 0, "the batch ran to its end first");
    assertEquals((await batch).text.split("\n").length, count + 2);
  }));

Deno.test("answers too long to hold are streamed whole", () =>
  withServer(async ({ post }) => {
    const names = Array.from({ length: 1000 }, (_, n) => String(n).padEnd(1000, "x"));
    const { text } = await post(
      "/operations",
      jsonLines([account(99, { "deny-list": names }), ...Array.from({ length: 40 }, (_, n) => buy(1, n * DAY))]),
    );
    assertEquals(text.match(/(?<=limit": )\d+/g).map(Number), Array.from({ length: 41 }, (_, n) => 99 - n));
  }));

Deno.test("odd ids are ordinary ids in a path", () =>
  withServer(async (server) => {
    for (const id of [...ODD_IDS, "%2F", "a\\b"]) {
      const { text } = await server.post("/accounts", account(5, { id }));
      const path = encodeURIComponent(id).replaceAll(".", "%2E");
      assertEquals(await raw(server, `GET /accounts/${path} HTTP/1.1\r\nHost: localhost`), { status: 200, text });
      assertEquals((await server.get(`/accounts?${new URLSearchParams({ id })}`)).text, text);
    }
    assertEquals((await server.get("/accounts/%E0%A4%A")).status, 404);
  }));

Deno.test("without a token, only this machine's own pages are served", () =>
  withServer(async (server) => {
    const status = async (headers) => (await raw(server, `GET /health HTTP/1.1\r\n${headers}`)).status;
    for (const host of ["localhost", "127.0.0.1:1", "[::1]:1", "localhost:1\r\nOrigin: http://localhost:1"]) {
      assertEquals(await status(`Host: ${host}`), 200, host);
    }
    for (const host of ["shop.example", "localhost.shop.example", "127.0.0.1.shop.example"]) {
      assertEquals(await status(`Host: ${host}`), 403, host);
    }
    for (const [host, code] of [["localhost", "200"], ["shop.example", "403"]]) {
      const curl = `curl -s --noproxy '*' --http2-prior-knowledge -H 'Host: ${host}' -o /dev/null -w '%{http_code}'`;
      assertEquals((await shell(`${curl} ${server.url}/health`)).stdout, code);
    }
    for (const origin of ["https://shop.example", "null", "http://localhost:2"]) {
      assertEquals(await status(`Host: localhost:1\r\nOrigin: ${origin}`), 403, origin);
    }
  }));

Deno.test("with a token, every route but /health needs it", () =>
  withServer(
    async ({ get, post }) => {
      for (const authorization of ["", "Bearer", "Bearer secre", "Bearer secrets", "Bearer Secret", "Basic secret"]) {
        assertEquals((await post("/accounts", account(), { authorization })).status, 401, authorization);
      }
      for (const path of ["/metrics", "/openapi.json", "/accounts/a", "/nowhere"]) {
        assertEquals(
          (await get(path)).status,
          401,
        );
      }
      assertEquals((await get("/metrics")).headers.get("www-authenticate"), 'Bearer realm="authorize"');
      assertEquals((await get("/health")).status, 200);
      assertMatch((await post("/accounts", account(), { authorization: "bearer secret" })).text, /"violations": \[\]/);
    },
    [],
    { env: { AUTHORIZE_TOKEN: "secret" } },
  ));

Deno.test("DENO_SERVE_ADDRESS moves no server", async () => {
  const [port, other] = freePorts(2);
  const env = { DENO_SERVE_ADDRESS: `tcp:127.0.0.1:${other}` };
  await withServer(({ url }) => assertEquals(url, `http://127.0.0.1:${port}`), ["--port", port], { env });
});

Deno.test("a server that cannot start says why in one line", () =>
  withServer(async ({ url }) => {
    const calls = [
      [["--port", new URL(url).port], {}, /cannot listen on .* in use/],
      [["--port", "http"], {}, /--port must be/],
      [["--host", "0.0.0.0"], {}, /set AUTHORIZE_TOKEN/],
      [[], { AUTHORIZE_TOKEN: "" }, /AUTHORIZE_TOKEN must be/],
    ];
    for (const [args, env, message] of calls) {
      const { code, stderr } = await run(["serve", ...args], "", { env });
      assertEquals([code, stderr.split("\n").length], [2, 2]);
      assertMatch(stderr, message);
    }
  }));

Deno.test("metrics count decisions, and hold nothing from a request", () =>
  withAccount(async ({ get, post }) => {
    const secret = { merchant: "secret", "transaction-id": "secret" };
    assertStringIncludes((await get("/metrics")).text, 'violations_total{violation="doubled-transaction"} 0');
    await post("/operations", jsonLines([buy(1, 0, secret), buy(1, 0, secret), buy(500), { secret }]));
    await get("/secret");
    const { text } = await get("/metrics");
    assertEquals(text.match(/^authorize_\w+_(total|count).* [^0]\d*$/gm), [
      'authorize_decisions_total{outcome="approved"} 2',
      'authorize_decisions_total{outcome="declined"} 1',
      'authorize_decisions_total{outcome="replayed"} 1',
      'authorize_decisions_total{outcome="invalid"} 1',
      'authorize_violations_total{violation="invalid-operation"} 1',
      'authorize_violations_total{violation="insufficient-limit"} 1',
      "authorize_request_duration_seconds_count 2",
    ]);
    assertStringIncludes(text, '_bucket{le="+Inf"} 2');
    assert(!text.includes("secret"));
  }));

Deno.test("real answers and the examples agree with the OpenAPI document", () =>
  withServer(async ({ get, post }) => {
    const { paths, components: open } = JSON.parse((await get("/openapi.json")).text);
    // Clients must allow further keys, but each one that the server sends today has to be described.
    const components = JSON.parse(JSON.stringify(open), (key, value) =>
      key === "additionalProperties" && value === true ? false : value);
    const ids = Object.values(paths).map(({ get, post }) =>
      (get ?? post).operationId
    );
    assertEquals([...new Set(ids.filter(Boolean))], ids);
    const ajv = new Ajv2020({ strict: false, formats: { int64: true } });
    const validate = (schema, value) =>
      assert(ajv.validate(Object.assign(schema, schema.$ref && { components }), value), ajv.errorsText());
    const check = (path, expectedStatus, { status, headers, text }) => {
      const type = headers.get("content-type").split(";")[0];
      const { schema, example } = Object.values(paths[path])[0].responses[expectedStatus].content[type];
      assertEquals([status, text.at(-1)], [expectedStatus, "\n"]);
      validate(schema, example);
      validate(schema, type === "application/json" ? JSON.parse(text) : text);
      return example;
    };
    for (const path of ["/accounts", "/transactions"]) {
      const { schema, example } = paths[path].post.requestBody.content["application/json"];
      validate(schema, example);
      const response = await post(path, example);
      assertEquals(JSON.parse(response.text), check(path, 200, response));
    }
    for (const [path, methods] of Object.entries(paths)) {
      const url = path.replace("{id}", "a1");
      if (path === "/accounts") {
        validate(methods.get.responses[200].content["application/json"].schema, JSON.parse((await get(url)).text));
        continue;
      }
      if (methods.get) check(path, path.endsWith("decisions") ? 501 : 200, await get(url));
      else check(path, 200, await post(url, Object.values(methods.post.requestBody.content)[0].example));
      const wrong = methods.get ? await post(url, "") : await get(url);
      assertEquals([wrong.status, wrong.headers.get("allow")], [405, methods.get ? "GET, HEAD" : "POST"]);
      validate(components.schemas.Error, JSON.parse(wrong.text));
    }
    assertEquals(Object.keys(paths["/operations"].post.requestBody.content), ["text/plain"]);
    check("/accounts/{id}", 404, await get("/accounts/nobody"));
    check("/accounts/{id}/allowances", 404, await get("/accounts/nobody/allowances"));
    check("/accounts/{id}/allowances", 400, await get("/accounts/a1/allowances?time=soon"));
    await post("/accounts", account(9, { id: "own", controls: { "monthly-spend": 5, "category-blocked": ["1", 2] } }));
    check("/accounts/{id}/allowances", 200, await get("/accounts/own/allowances"));
    check("/transactions", 400, await post("/transactions", "{"));
    check("/transactions", 403, await post("/transactions", "{", { origin: "null" }));
    check("/transactions", 413, await post("/transactions", " ".repeat(MIB + 1)));
    await forAll(20, anyStream, async (stream) => {
      const { text } = await post(
        "/operations?explain",
        jsonLines([{ account: { id: 1, activeCard: true, availableLimit: 1 } }, ...stream]),
      );
      for (const line of text.trim().split("\n")) validate(components.schemas.Answer, JSON.parse(line));
    });
  }, ["--policy", `${ROOT}/docs/examples/own-controls.yaml`]));
