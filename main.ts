import project from "./deno.json" with { type: "json" };
import { Failure, linesOf } from "./src/cli/failure.ts";
import { isFile } from "./src/cli/files.ts";
import { type Command, parseCall } from "./src/cli/flags.ts";
import { keepOnly } from "./src/cli/permissions.ts";
import { OutputClosed, print, printAside, showStatus, type Streams, warn } from "./src/cli/streams.ts";
import * as answer from "./src/commands/answer.ts";
import { nearest } from "./src/wire/suggest.ts";

/** The main job loads none of these. */
const COMMANDS = new Map<string, () => Promise<Command>>([
  ["policy", () => import("./src/commands/policy.ts")],
  ["backtest", () => import("./src/commands/backtest.ts")],
  ["import", () => import("./src/commands/import.ts")],
  ["serve", () => import("./src/commands/serve.ts")],
  ["export", () => import("./src/commands/export.ts")],
  ["worker", () => import("./src/commands/worker.ts")],
]);
/** Alone on the command line, these name a file if there is one. */
const ALSO_FILE_NAMES = ["import", "export"];

async function main(args: readonly string[], streams: Streams): Promise<number> {
  const isFileName = args.length === 1 && ALSO_FILE_NAMES.includes(args[0]!) && isFile(args[0]!);
  const load = isFileName ? undefined : COMMANDS.get(args[0] ?? "");
  const { usage, run }: Command = load ? await load() : answer;
  keepOnly(usage.needs ?? []);
  const call = load ? parseCall(args.slice(1), usage, `authorize ${args[0]}`) : parseCall(args, usage, "authorize");
  if (!load && call.files[0]) checkForCommand(call.files[0]);
  if (call.switches.has("help")) await print(streams, usage.help);
  else if (call.switches.has("version")) await print(streams, `authorize ${project.version}\n`);
  else return await Promise.try(run, call, streams).finally(() => showStatus(streams, ""));
  return 0;
}

/** A first word that is no file, but is close to a command, was meant for one. */
function checkForCommand(word: string): void {
  const meant = nearest(word, [...COMMANDS.keys(), "help"]);
  if (!meant || isFile(word)) return;
  if (COMMANDS.has(word)) throw new Failure(`the command ${word} must come first, before any flag`);
  throw new Failure(`no command or file ${word} here; did you mean authorize ${meant === "help" ? "--help" : meant}?`);
}

const streams: Streams = { stdin: Deno.stdin, stdout: Deno.stdout, stderr: Deno.stderr };
try {
  Deno.exit(await main(Deno.args, streams));
} catch (error) {
  if (error instanceof OutputClosed) Deno.exit(0);
  for (const line of linesOf(error)) warn(streams, line);
  if (error instanceof Failure) printAside(streams, error.attachment);
  Deno.exit(2);
}
