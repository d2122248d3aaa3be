import { readFiles, sourcesOf, warnAbout } from "../cli/files.ts";
import type { Call, Usage } from "../cli/flags.ts";
import { loadRules, parserFor } from "../cli/policy_file.ts";
import { print, type Streams, warn } from "../cli/streams.ts";
import { Ledger } from "../store/ledger.ts";
import { formatAnswer, formatError } from "../wire/format.ts";

/** Answers are written in batches; one with a long deny list in each must not outgrow a string. */
const MAX_UNWRITTEN = 1024 * 1024;
const ROW = /^[^{[,;\t]*[,;\t][^{,;\t]*[,;\t]/;

export const usage: Usage = {
  switches: ["explain"],
  options: ["policy"],
  maxFiles: Infinity,
  help: `Usage: authorize [OPTIONS] [FILE...] | COMMAND [--help] | --version

Reads operations as JSON lines from the files, or standard input, and answers
each with the account's state and every rule that it broke.

  --policy FILE   add or change rules; see authorize policy --help
  --explain       give the reasons for a decline, and when it would pass

Commands:
  policy     check a policy file, and print the rules in force
  backtest   show what a new policy would have done
  import     turn a card export in CSV into operations
  serve      give the same answers over HTTP
  export     print what serve --data has decided
  worker     decide for a Restate cluster

Example:
  echo '{"account": {"active-card": true, "available-limit": 100}}
  {"transaction": {"merchant": "Bar", "amount": 20, "time": "2024-03-09 10:00"}}
  ' | authorize

Exit status: 0 all input was valid, 1 some was not, 2 the run failed.
`,
};

export async function run({ files, options, switches }: Call, streams: Streams): Promise<number> {
  const rules = await loadRules(options.policy, streams);
  const ledger = new Ledger(rules);
  const explain = switches.has("explain");
  let status = 0;
  let hasRows = false;
  let hasOperations = false;
  for await (const { inputs, path } of readFiles(sourcesOf(files, streams), await parserFor(rules), streams)) {
    let answers = "";
    for (const { line, text, operation } of inputs) {
      const decision = ledger.decide(operation, explain);
      if ("error" in decision) {
        warnAbout(path, formatError(decision, line), streams);
        status = 1;
        hasRows ||= ROW.test(text);
      } else hasOperations = true;
      answers += formatAnswer(decision, operation, line);
      if (answers.length > MAX_UNWRITTEN) {
        await print(streams, answers);
        answers = "";
      }
    }
    await print(streams, answers);
  }
  if (hasRows && !hasOperations) warn(streams, "that looks like a table: see authorize backtest and authorize import");
  return status;
}
