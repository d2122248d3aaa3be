import { readFiles } from "../cli/files.ts";
import type { Call, Usage } from "../cli/flags.ts";
import { print, type Streams, warn } from "../cli/streams.ts";
import { builtInRules } from "../core/rules.ts";
import { Ledger } from "../ledger.ts";
import { formatAnswer, formatError } from "../wire/format.ts";

/** Answers are written in batches; one with a long deny list in each must not outgrow a string. */
const MAX_UNWRITTEN = 1024 * 1024;

export const usage: Usage = {
  switches: ["explain"],
  options: [],
  maxFiles: Infinity,
  help: `Usage: authorize [FILE...]
       authorize serve       the same over HTTP

Reads operations as JSON lines from the files, or standard input, and answers
each with the account's state and every rule that it broke.

  --help, --version

Example:
  echo '{"account": {"active-card": true, "available-limit": 100}}' | authorize

Exit status: 0 all input was valid, 1 some was not, 2 the run failed.
`,
};

export async function run({ files, switches }: Call, streams: Streams): Promise<number> {
  const ledger = new Ledger(builtInRules);
  const explain = switches.has("explain");
  let status = 0;
  for await (const { inputs, prefix } of readFiles(files, streams)) {
    let answers = "";
    for (const { line, operation } of inputs) {
      const decision = ledger.decide(operation, explain);
      if ("error" in decision) {
        warn(streams, prefix + formatError(decision, line));
        status = 1;
      }
      answers += formatAnswer(decision, operation, line);
      if (answers.length > MAX_UNWRITTEN) {
        print(streams, answers);
        answers = "";
      }
    }
    print(streams, answers);
  }
  return status;
}
