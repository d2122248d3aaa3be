import { Backtest } from "../backtest/backtest.ts";
import { formatJson } from "../backtest/json.ts";
import { formatTable, grouped } from "../backtest/table.ts";
import { Failure } from "../cli/failure.ts";
import { readFiles, warnAbout } from "../cli/files.ts";
import type { Call, Usage } from "../cli/flags.ts";
import { loadRules, parserFor } from "../cli/policy_file.ts";
import { print, showStatus, type Streams } from "../cli/streams.ts";
import { formatError } from "../wire/format.ts";

const PROGRESS_MS = 250;

export const usage: Usage = {
  switches: ["json"],
  options: ["policy", "baseline"],
  maxFiles: Infinity,
  help: `Usage: authorize backtest --policy NEW [--baseline OLD] [--json] [FILE...]

Runs the operations in the files, or on standard input, through two policies,
and reports what the new one would have done differently.

  --policy NEW     the policy to try; see authorize policy --help
  --baseline OLD   the one to compare it with; the built-in rules by default
  --json           the report as JSON

Example:
  authorize backtest --policy my.yaml operations.jsonl
`,
};

export async function run({ options, switches, files }: Call, streams: Streams): Promise<number> {
  if (options.policy === undefined) throw new Failure("--policy is missing; see authorize backtest --help");
  const backtest = new Backtest(await loadRules(options.baseline, streams), await loadRules(options.policy, streams));
  let shownMs = performance.now();
  const parser = await parserFor([...backtest.baseline.rules, ...backtest.policy.rules]);
  for await (const { inputs, path } of readFiles(files, parser, streams)) {
    for (const input of inputs) {
      const invalid = backtest.take(input, path);
      if (invalid) warnAbout(path, formatError(invalid, input.line), streams);
    }
    if (performance.now() - shownMs < PROGRESS_MS) continue;
    showStatus(streams, `${grouped(backtest.transactions)} transactions so far`);
    shownMs = performance.now();
  }
  showStatus(streams, "");
  const style = { colour: streams.stdout.isTerminal() && !Deno.noColor, showFiles: files.length > 1 };
  print(streams, switches.has("json") ? formatJson(backtest) : formatTable(backtest, style));
  return backtest.invalid > 0 ? 1 : 0;
}
