import { assertEquals, assertMatch } from "@std/assert";
import project from "../../deno.json" with { type: "json" };
import { account, buy, jsonLines } from "../support/operations.ts";
import { encode, linesOf, PROGRAM, run, shell, start, withFiles } from "../support/program.ts";

const creation = jsonLines([account()]);
const limits = (stdout) => stdout.trim().split("\n").map((line) => JSON.parse(line).account["available-limit"]);

Deno.test("a live pipe gets each answer before it sends more", async () => {
  const child = start([], { stderr: "null" });
  const [writer, lines] = [child.stdin.getWriter(), linesOf(child.stdout)];
  const exchange = async (text, ...expected) => {
    await writer.write(encode(text));
    for (const pattern of expected) assertMatch((await lines.next()).value, pattern);
  };
  await exchange(creation, /: 100\}/);
  await exchange(JSON.stringify(buy(1)) + "\r", /: 99\}/);
  await exchange('\n{"transaction": {"amount": 1\n', /line 3/);
  await exchange(`{"transaction": {\n${jsonLines([buy(2)])}`, /line 4/, /: 97\}/);
  await exchange(JSON.stringify(buy(3), null, 1) + "\n", /: 94\}/);
  await writer.close();
  assertEquals([await Array.fromAsync(lines), (await child.status).code], [[], 1]);
});

Deno.test("a closed pipe ends the run quietly", () =>
  withFiles({ many: creation.repeat(50_000) }, async (cwd) => {
    const { stdout, stderr } = await shell('{ authorize many; echo "status $?" >&2; } | head -n 1', { cwd });
    assertEquals([limits(stdout), stderr], [[100], "status 0\n"]);
  }));

// A flag set on a pipe holds for every process that shares it. Perl comes with git and with every Debian.
const NON_BLOCKING = `perl -MFcntl -e 'fcntl($_, F_SETFL, O_NONBLOCK) or die for STDIN, STDOUT'`;

Deno.test("non-blocking pipes lose and repeat nothing, for answers of any length", () => {
  const lists = Array.from(
    { length: 600 },
    (_, n) => ({ "deny-list": Array(n % 7 * n % 400).fill(`é${n}`.repeat(9)) }),
  );
  return withFiles({ many: jsonLines([account(), ...lists]) }, async (cwd) => {
    const { stdout } = await run(["many"], "", { cwd });
    const script = `dd bs=40 <many 2>/dev/null | { ${NON_BLOCKING}; authorize; } | dd bs=40 2>/dev/null`;
    assertEquals(await shell(script, { cwd }), { code: 0, stdout, stderr: "" });
  });
});

Deno.test(
  "a non-blocking terminal gets each answer and each message once",
  { ignore: Deno.build.os !== "linux" },
  () => {
    const purchases = Array.from({ length: 3000 }, (_, n) => buy(n % 3, n * 200_000));
    const session = `${NON_BLOCKING}; ${PROGRAM.map((word) => `'${word}'`).join(" ")} many`;
    return withFiles({ many: jsonLines([account(9999), ...purchases]), session }, async (cwd) => {
      const { stdout, stderr } = await run(["many"], "", { cwd });
      const shown = await shell("script -qc 'sh session' /dev/null </dev/null | dd bs=20 2>/dev/null", { cwd });
      const lines = Object.groupBy(shown.stdout.split(/\r\n/).slice(0, -1), (line) => line.startsWith("authorize:"));
      assertEquals([lines.false.join("\n") + "\n", lines.true.join("\n") + "\n"], [stdout, stderr]);
    });
  },
);

Deno.test("a full disk is reported", { ignore: Deno.build.os !== "linux" }, async () => {
  const { code, stderr } = await shell(`echo '${creation}' | authorize > /dev/full`);
  assertEquals([code, stderr], [2, "authorize: cannot write to standard output: No space left on device\n"]);
});

Deno.test("files share their accounts, but not their line numbers or open operations", () =>
  withFiles({ "007": creation + "{", "b\x1b": `${jsonLines([buy(2)])}}` }, async (cwd) => {
    const { code, stdout, stderr } = await run(["007", "-", "b\x1b"], jsonLines([buy(1)]), { cwd });
    assertEquals([code, limits(stdout)], [1, [100, undefined, 99, 97, undefined]]);
    assertMatch(stderr, /^authorize: 007: line 2: .+\nauthorize: b\\u001b: line 2: .+\n$/);
  }));

Deno.test("an unreadable file fails the run before any answer", () =>
  withFiles({ good: creation }, async (cwd) => {
    for (const [bad, reason] of [["gone", "No such file or directory"], [".", "Is a directory"]]) {
      const stderr = `authorize: cannot read ${bad}: ${reason}\n`;
      assertEquals(await run(["good", bad], "", { cwd }), { code: 2, stdout: "", stderr });
    }
  }));

Deno.test("Windows-1252 gets one warning a run", () =>
  withFiles({ old: Uint8Array.of(0x23, 0xe9, 10, 0x23, 0xe9) }, async (cwd) => {
    const { code, stderr } = await run(["old", "old"], "", { cwd });
    assertMatch(stderr, /^authorize: old: warning: .*Windows-1252\n$/);
    assertEquals(code, 0);
  }));

Deno.test("the machine's time zone decides nothing", async () => {
  const input = jsonLines([account(), buy(1), buy(1, 0, { time: "2024-03-09 10:01" })]);
  assertMatch((await run([], input, { env: { TZ: "Asia/Tokyo" } })).stdout, /doubled-transaction/);
});

Deno.test("long answers are written whole", async () => {
  const names = Array.from({ length: 1000 }, (_, n) => `${n} ${"😀".repeat(100)}`);
  const { stdout } = await run([], jsonLines([account(9, { "deny-list": names }), ...Array(9).fill(account())]));
  assertEquals(stdout.trim().split("\n").map((line) => JSON.parse(line).account["deny-list"]), Array(10).fill(names));
});

Deno.test("--version gives the version in deno.json", async () => {
  assertEquals(await run(["--version"]), { code: 0, stdout: `authorize ${project.version}\n`, stderr: "" });
});

const UNSHARE = "unshare --user --map-root-user --pid --fork";
const canBeFirst = (await shell(`${UNSHARE} true`)).code === 0;

for (const [signal, code] of [["SIGINT", 130], ["SIGTERM", 143]]) {
  Deno.test(`${signal} ends it as a container's first process too`, { ignore: !canBeFirst }, async () => {
    const child = start([], { stderr: "null" }, [...UNSHARE.split(" "), ...PROGRAM]);
    const [writer, lines] = [child.stdin.getWriter(), linesOf(child.stdout)];
    await writer.write(encode(creation));
    await lines.next();
    Deno.kill(Number(Deno.readTextFileSync(`/proc/${child.pid}/task/${child.pid}/children`)), signal);
    assertEquals((await child.status).code, code);
    await Promise.all([writer.close(), lines.return()]);
  });
}

Deno.test("a non-blocking socket that takes parts of writes gets every byte once", () => {
  const lists = Array.from({ length: 3000 }, (_, n) => ({ "deny-list": Array(n % 97 ? 1 : 900).fill(`é${n}`) }));
  const relay = `use Socket; use Fcntl;
    socket($listener, PF_INET, SOCK_STREAM, 0); setsockopt($listener, SOL_SOCKET, SO_RCVBUF, 1024);
    bind($listener, sockaddr_in(0, INADDR_LOOPBACK)); listen($listener, 1);
    socket($out, PF_INET, SOCK_STREAM, 0); setsockopt($out, SOL_SOCKET, SO_SNDBUF, 1024);
    connect($out, getsockname($listener)) or die; accept($in, $listener);
    if (!fork) { fcntl($out, F_SETFL, O_NONBLOCK); open(STDOUT, ">&", $out); exec @ARGV }
    close $out; print $_ while sysread($in, $_, 300); wait; exit $? >> 8`;
  return withFiles({ many: jsonLines([account(), ...lists]) }, async (cwd) => {
    assertEquals(await run(["many"], "", { cwd }, ["perl", "-e", relay, ...PROGRAM]), await run(["many"], "", { cwd }));
  });
});

Deno.test("a key of an account that is close to a setting gets one warning, and the account is made", async () => {
  const typos = { control: { "single-use": 1 }, denyLst: [], name: "A", country: "BR" };
  const { code, stderr } = await run([], jsonLines([1, 2].map((id) => account(9, { id, ...typos }))));
  assertEquals([code, stderr.split("\n")], [0, [
    'authorize: warning: the key "control" of an account is ignored; did you mean controls?',
    'authorize: warning: the key "denyLst" of an account is ignored; did you mean deny-list?',
    "",
  ]]);
});

Deno.test("a file that Deno keeps programs from gets advice that a user can follow", {
  ignore: Deno.build.os !== "linux",
}, async () => {
  const program = PROGRAM.map((word) => word === "--allow-all" ? "--allow-read" : word);
  assertMatch((await run(["/proc/self/maps"], "", {}, program)).stderr, /give input with < or a pipe\n$/);
});
