import { assert, assertEquals, assertMatch } from "@std/assert";
import { run, shell, withFiles } from "../support/program.ts";

for (const command of [[], ["policy"], ["backtest"], ["import"], ["serve"], ["export"], ["worker"]]) {
  Deno.test(`authorize ${command} --help fits a screen and has an example`, async () => {
    const { code, stdout } = await run([...command, "--help"]);
    const lines = stdout.trimEnd().split("\n");
    assertMatch(stdout, new RegExp(`^Usage: authorize ${command}.*\nExample:\n.*authorize`, "s"));
    assert(code === 0 && lines.length < 24 && lines.every((line) => line.length <= 80), stdout);
  });
}

Deno.test("the examples in --help work one after another", () =>
  withFiles({}, async (cwd) => {
    for (
      const [command, result] of [[[], /limit": 80/], [["policy"], /daily/], [["import"], /limit": \d+46\}/], [[
        "backtest",
      ], /Sweep of daily/]]
    ) {
      const [example] = (await run([...command, "--help"])).stdout.match(/(?<=Example:\n)( {2}.*\n)+/);
      assertMatch((await shell(example, { cwd })).stdout, result);
    }
  }));

const WRONG = [
  ["serv", "did you mean authorize serve?"],
  ["help", "did you mean authorize --help?"],
  ["--explain serve", "serve must come first"],
  ["--polcy x", "unknown flag --polcy (did you mean --policy?)"],
  ["--_ x", "unknown flag --_"],
  ["-- --gone", "cannot read --gone"],
  ["-x", "unknown flag -x"],
  ["--__proto__", "unknown flag"],
  ["--policy", "--policy needs a value"],
  ["--policy a --policy b", "--policy can be given only once"],
  ["backtest", "--policy is missing"],
  ["policy a b", "unexpected argument b"],
  ["serve --explain", "see authorize serve --help"],
  ["serve --cluster nowhere", "--cluster needs a URL"],
  ["serve --cluster http://127.0.0.1 --timeout soon", "--timeout must be"],
  ["serve --cluster http://127.0.0.1 --policy p", "give --policy to authorize worker"],
  ["serve --cluster http://127.0.0.1 --data d", "not both"],
  ["serve --keep-log 1d", "--keep-log goes only with --data"],
  ["serve --data d --keep-log 7", "--keep-log must be"],
  ["serve --data no/such/folder", "cannot use no/such/folder: No such file"],
  ["serve --data ", "--data needs a value"],
  ["export /dev/null", "not a regular file"],
  ["export", "the data file is missing"],
  ["export gone.db", "cannot read gone.db: No such file"],
  ["worker --port 0 --identity-key secret", "--identity-key must"],
];

for (const [args, message] of WRONG) {
  Deno.test(`authorize ${args} gets one helpful line`, async () => {
    const { code, stdout, stderr } = await run(args.split(" "));
    assertEquals([code, stdout], [2, ""]);
    assertMatch(stderr, new RegExp(`^authorize: .*${RegExp.escape(message)}.*\n$`));
  });
}
