import { Failure, reasonOf } from "../cli/failure.ts";
import type { Call, Usage } from "../cli/flags.ts";
import { printLines, type Streams, warn } from "../cli/streams.ts";
import { keyOf } from "../store/sqlite/accounts.ts";
import { openToRead } from "../store/sqlite/file.ts";
import { readLog } from "../store/sqlite/log.ts";

export const usage: Usage = {
  switches: ["answers"],
  options: ["account"],
  maxFiles: 1,
  help: `Usage: authorize export [--answers] [--account ID] FILE

Prints the operations that authorize serve --data FILE has decided, in order, as
JSON lines. The server may be running.

  --answers      print whole records: when, which policy, operation and answer
  --account ID   only those of one account

Example:
  authorize export cards.db | authorize backtest --policy new.yaml
`,
};

export function run({ files: [path], options: { account }, switches }: Call, streams: Streams): number {
  if (path === undefined) throw new Failure("the data file is missing; see authorize export --help");
  let isEmpty = true;
  function* lines(): Generator<string> {
    try {
      for (const line of readLog(openToRead(path!), account && keyOf(account), switches.has("answers"))) {
        isEmpty = false;
        yield line;
      }
    } catch (error) {
      throw new Failure(`cannot read ${path}: ${reasonOf(error)}`);
    }
  }
  printLines(streams, lines());
  if (isEmpty) warn(streams, `the log has no record${account ? ` of the account ${account}` : ""}`);
  return 0;
}
