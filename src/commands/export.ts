import { Failure, reasonOf } from "../cli/failure.ts";
import type { Call, Usage } from "../cli/flags.ts";
import { printLines, type Streams, warn } from "../cli/streams.ts";
import { keyOf } from "../store/sqlite/accounts.ts";
import { openToRead } from "../store/sqlite/open.ts";
import { readLog } from "../store/sqlite/log.ts";
import { counted } from "../wire/numbers.ts";
import { LIMIT } from "../wire/values.ts";

export const usage: Usage = {
  switches: ["answers"],
  options: ["account", "after"],
  maxFiles: 1,
  help: `Usage: authorize export [--answers] [--account ID] [--after N] FILE

Prints the operations that authorize serve --data FILE has decided, in order, as
JSON lines. The server may be running.

  --answers      print whole records: when, which policy, operation and answer
  --account ID   only those of one account
  --after N      only those after the record with this number

Example:
  authorize export cards.db | authorize backtest --policy new.yaml
`,
};

export async function run({ files: [path], options, switches }: Call, streams: Streams): Promise<number> {
  if (path === undefined) throw new Failure("the data file is missing; see authorize export --help");
  const { account } = options;
  const after = LIMIT.read(options.after);
  if (options.after && after === undefined) {
    throw new Failure(`--after must be a record's number, got ${options.after}`);
  }

  let isEmpty = true;
  let dropped = 0;
  function* lines(path: string): Generator<string> {
    const query = { key: account && keyOf(account), after, isWhole: switches.has("answers") };
    try {
      for (const line of readLog(openToRead(path), { ...query, onDropped: (count) => dropped += count })) {
        isEmpty = false;
        yield line;
      }
    } catch (error) {
      throw new Failure(`cannot read ${path}: ${reasonOf(error)}`);
    }
  }
  await printLines(streams, lines(path));

  const which = (account ? ` of the account ${account}` : "") + (after ? ` after number ${after}` : "");
  if (isEmpty) warn(streams, `the log has no record${which}`);
  if (dropped === 0) return 0;
  warn(streams, `the export has a gap: --keep-log dropped ${counted(dropped, "record")} that it had not read`);
  return 1;
}
