// What clients and the system can do to a server, short of killing it.
import { assert, assertEquals, assertMatch } from "@std/assert";
import { eventually } from "../../../scripts/processes.ts";
import { account, buy } from "../../support/operations.ts";
import { PROGRAM } from "../../support/program.ts";
import { begin, connect, listening, raw, withServer } from "../../support/server.ts";

const MIB = 1024 * 1024;

Deno.test("a server that runs out of file descriptors keeps its accounts, and serves again", async () => {
  const server = await listening(["serve"], {}, ["sh", "-c", 'ulimit -n 256; exec "$@"', "sh", ...PROGRAM]);
  try {
    await server.post("/accounts", account(5, { id: "a" }));
    const sockets = [];
    for (let n = 0; n < 300; n++) sockets.push(await connect(server).catch(() => {}));
    assertMatch(await server.nextLog(), /out of file descriptors.*ulimit -n/);
    await Promise.all(sockets.map((socket) => socket?.close().catch(() => {})));
    const { text } = await eventually(() => raw(server, "GET /accounts/a HTTP/1.1\r\nHost: localhost"));
    assertMatch(await server.nextLog(), /accepting connections again/);
    assertMatch(text, /"available-limit": 5/);
  } finally {
    assertEquals((await server.stop()).code, 0);
  }
});

Deno.test("stalled uploads are bounded in bytes and in time, and hold up no small request", () =>
  withServer(async (server) => {
    const part = new Uint8Array(15 * MIB).fill(0x20);
    const statusOf = async (socket) => Number((await socket.readUntil(/\}\n/)).match(/HTTP\/1.1 ([2-5]\d\d)/)[1]);
    const sockets = [await begin(server, "/transactions", "Content-Length: 99")];
    for (let n = 0; n < 40; n++) {
      sockets.push(await begin(server, "/operations", `Content-Length: ${16 * MIB}`));
      sockets.at(-1).write(part).catch(() => {});
    }
    // A refusal may cut the connection before the client, who is still sending, has read it.
    const statuses = sockets.map((socket) => statusOf(socket).catch(() => 503));
    assertEquals(await Promise.race(statuses), 503);
    assertEquals((await server.post("/accounts", account())).status, 200);

    const [small, ...large] = await Promise.all(statuses);
    const held = large.filter((status) => status === 408).length;
    assertEquals([small, large.filter((status) => status === 503).length], [408, 40 - held]);
    assert(held > 0 && held * 15 <= 128, `${held} uploads were held`);
    assertEquals((await server.post("/operations", JSON.stringify(buy(1)).padEnd(16 * MIB))).status, 200);
    await Promise.all(sockets.map((socket) => socket.close().catch(() => {})));
  }));

for (const command of ["serve", "worker"]) {
  Deno.test(`SIGUSR1 does not end ${command}, and leaves no debugger open`, async () => {
    const server = await listening([command]);
    try {
      // Deno starts to listen for the signal only after half a second.
      for (const startMs = performance.now(); performance.now() - startMs < 1000;) {
        Deno.kill(server.pid, "SIGUSR1");
        await server.get("/health");
      }
      if (Deno.build.os === "linux") await eventually(() => assertEquals(listeningSockets(server.pid), 1));
    } finally {
      assertEquals((await server.stop()).code, 0);
    }
  });
}

function listeningSockets(pid) {
  const rows = Deno.readTextFileSync(`/proc/${pid}/net/tcp`).split("\n").map((row) => row.trim().split(/ +/));
  const names = rows.filter((row) => row[3] === "0A").map((row) => `socket:[${row[9]}]`);
  const links = Array.from(Deno.readDirSync(`/proc/${pid}/fd`), ({ name }) => `/proc/${pid}/fd/${name}`);
  return links.filter((link) => names.includes(Deno.readLinkSync(link))).length;
}
