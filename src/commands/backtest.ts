import { Backtest } from "../backtest/backtest.ts";
import { CHANGES_HEADER, formatChange } from "../backtest/changes.ts";
import { Doubts } from "../backtest/doubts.ts";
import { formatJson } from "../backtest/json.ts";
import { formatReport } from "../backtest/report.ts";
import { needingClock, sweepOf, withChange } from "../backtest/variants.ts";
import { Failure } from "../cli/failure.ts";
import { warnAbout } from "../cli/files.ts";
import type { Call, Usage } from "../cli/flags.ts";
import { loadPolicy } from "../cli/policy_file.ts";
import { print, showProgress, type Streams, warn } from "../cli/streams.ts";
import { readTraffic } from "../cli/traffic.ts";
import { compile } from "../policy/compile.ts";
import { formatError } from "../wire/format.ts";
import { grouped } from "../wire/numbers.ts";

export const usage: Usage = {
  switches: ["json", "changes"],
  options: ["policy", "baseline", "columns", "sweep"],
  maxFiles: Infinity,
  help: `Usage: authorize backtest --policy NEW [OPTIONS] [FILE...]

Runs operations, or card exports in CSV, through two policies, and reports what
the new one would have done differently. With no file, it reads standard input.

  --policy NEW        the policy to try; see authorize policy --help
  --baseline OLD      the one to compare it with; the built-in rules by default
  --columns FILE      a map of a table's columns; see authorize import --help
  --sweep RULE=1,2,3  also try each of these limits for a rule
  --json              the report as JSON
  --changes           in its place, a CSV of what one side alone declines

Example:
  authorize backtest --policy my.yaml --sweep daily=200,500 cards.csv
`,
};

export async function run({ options, switches, files }: Call, streams: Streams): Promise<number> {
  if (options.policy === undefined) throw new Failure("--policy is missing; see authorize backtest --help");
  const showsChanges = switches.has("changes");
  if (showsChanges && (switches.has("json") || options.sweep)) {
    throw new Failure("--changes takes the place of the report, so it goes with neither --json nor --sweep");
  }
  let baseline = await loadPolicy(options.baseline, streams);
  let policy = await loadPolicy(options.policy, streams);
  if (options.sweep) sweepOf(options.sweep, policy); // A slip should show before a long file is read.

  const { batches, table } = await readTraffic(files, options.columns, [policy, baseline], streams);
  const off = table?.hasDatesOnly ? [...new Set([baseline, policy].flatMap(needingClock))] : [];
  if (off.length > 0) {
    warn(streams, `warning: there are dates only, so these rules are off: ${off.join(", ")}`);
    baseline = withChange(baseline, needingClock(baseline), { enabled: false });
    policy = withChange(policy, needingClock(policy), { enabled: false });
  }

  const backtest = new Backtest(
    compile(baseline),
    compile(policy),
    options.sweep ? sweepOf(options.sweep, policy) : undefined,
  );
  const doubts = new Doubts([policy, baseline]);
  if (showsChanges) await print(streams, CHANGES_HEADER);
  for await (const { inputs, path } of batches) {
    let changes = "";
    for (const input of inputs) {
      const outcome = backtest.take(input, path);
      if (!outcome) continue;
      if ("error" in outcome) warnAbout(path, formatError(outcome, input.line), streams);
      else {
        doubts.see(outcome);
        if (showsChanges && outcome.isChange) changes += formatChange(input, path, outcome);
      }
    }
    await print(streams, changes);
    showProgress(streams, () => `${grouped(backtest.transactions)} transactions so far`);
  }

  backtest.invalid += table?.badRows ?? 0;
  const style = {
    colour: streams.stdout.isTerminal() && !Deno.noColor,
    showFiles: files.length > 1,
    decimals: table?.decimals,
  };
  if (!showsChanges) await print(streams, switches.has("json") ? formatJson(backtest) : formatReport(backtest, style));
  for (const warning of doubts.warnings(backtest)) warn(streams, `warning: ${warning}`);
  return backtest.invalid > 0 ? 1 : 0;
}
