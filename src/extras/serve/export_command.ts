import type { Call, Usage } from "../../cli/command.ts";
import { Failure, reasonOf } from "../../cli/failure.ts";
import { warn } from "../../cli/output.ts";
import { LIMIT } from "../../json/values.ts";
import { counted } from "../format_number.ts";
import { printLines } from "../long_output.ts";
import { keyOf } from "./sqlite/account_rows.ts";
import { openToRead } from "./sqlite/open.ts";
import { operationOf, readLog, recordFormatter } from "./sqlite/read_log.ts";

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

export function run({ files: [path], options, switches }: Call): number {
  if (path === undefined) throw new Failure("the data file is missing; see authorize export --help");
  const { account } = options;
  const after = LIMIT.read(options.after);
  if (options.after && after === undefined) {
    throw new Failure(`--after must be a record's number, got ${options.after}`);
  }

  let isEmpty = true;
  let dropped = 0;
  function* lines(path: string): Generator<string> {
    const query = { key: account && keyOf(account), after };
    try {
      const db = openToRead(path);
      const format = switches.has("answers") ? recordFormatter(db) : operationOf;
      for (const line of readLog(db, format, { ...query, onDropped: (count) => dropped += count })) {
        isEmpty = false;
        yield line;
      }
    } catch (error) {
      throw new Failure(`cannot read ${path}: ${reasonOf(error)}`);
    }
  }
  printLines(lines(path));

  const which = (account ? ` of the account ${account}` : "") + (after ? ` after number ${after}` : "");
  if (isEmpty) warn(`the log has no record${which}`);
  if (dropped === 0) return 0;
  warn(`the export has a gap: --keep-log dropped ${counted(dropped, "record")} that it had not read`);
  return 1;
}
