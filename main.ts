import project from "./deno.json" with { type: "json" };
import { Failure, reasonOf } from "./src/cli/failure.ts";
import { type Command, parseCall } from "./src/cli/flags.ts";
import { OutputClosed, print, type Streams, warn } from "./src/cli/streams.ts";

/** Each command loads only its own code. */
const COMMANDS = new Map<string | undefined, () => Promise<Command>>([
  ["serve", () => import("./src/commands/serve.ts")],
]);

async function main(args: readonly string[], streams: Streams): Promise<number> {
  const load = COMMANDS.get(args[0]);
  const { usage, run }: Command = await (load ? load() : import("./src/commands/answer.ts"));
  const call = load ? parseCall(args.slice(1), usage, `authorize ${args[0]}`) : parseCall(args, usage, "authorize");
  if (call.switches.has("help")) print(streams, usage.help);
  else if (call.switches.has("version")) print(streams, `authorize ${project.version}\n`);
  else return await run(call, streams);
  return 0;
}

const streams: Streams = { stdin: Deno.stdin, stdout: Deno.stdout, stderr: Deno.stderr };
try {
  Deno.exit(await main(Deno.args, streams));
} catch (error) {
  if (error instanceof OutputClosed) Deno.exit(0);
  for (const line of error instanceof Failure ? error.lines : [reasonOf(error)]) warn(streams, line);
  Deno.exit(2);
}
