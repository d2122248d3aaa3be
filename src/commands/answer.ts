import { readFiles } from "../cli/files.ts";
import type { Call, Usage } from "../cli/flags.ts";
import { print, type Streams, warn } from "../cli/streams.ts";
import { builtInRules } from "../core/rules.ts";
import type { Operation } from "../core/types.ts";
import { Ledger } from "../ledger.ts";
import { formatAnswer, formatInvalid } from "../wire/format.ts";

/** Answers are written in batches; one with a long deny list in each must not outgrow a string. */
const MAX_UNWRITTEN = 1024 * 1024;

export const usage: Usage = {
  switches: [],
  options: [],
  maxFiles: Infinity,
  help: `Usage: authorize [FILE...]

Reads operations as JSON lines from the files, or standard input, and answers
each with the account's state and every rule that it broke.

  --help, --version

Example:
  echo '{"account": {"active-card": true, "available-limit": 100}}' | authorize

Exit status: 0 all input was valid, 1 some was not, 2 the run failed.
`,
};

export async function run({ files }: Call, streams: Streams): Promise<number> {
  const ledger = new Ledger(builtInRules);
  let status = 0;
  for await (const { inputs, prefix } of readFiles(files, streams)) {
    let answers = "";
    for (const { line, operation } of inputs) {
      const decision = ledger.decide(operation);
      if ("error" in decision) {
        const message = `line ${line}: ${decision.error}`;
        warn(streams, prefix + message);
        answers += formatInvalid(message);
        status = 1;
      } else answers += formatAnswer(decision, operation as Operation);
      if (answers.length > MAX_UNWRITTEN) {
        print(streams, answers);
        answers = "";
      }
    }
    print(streams, answers);
  }
  return status;
}
