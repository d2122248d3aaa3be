import type { Call, Usage } from "../../cli/command.ts";
import { Failure } from "../../cli/failure.ts";
import { warnAbout } from "../../cli/files.ts";
import { print, warn } from "../../cli/output.ts";
import { formatError } from "../../json/format_answer.ts";
import { grouped } from "../format_number.ts";
import { showProgress } from "../long_output.ts";
import { compile } from "../policy/compile.ts";
import { loadPolicy } from "../policy/load_policy.ts";
import { Backtest } from "./backtest.ts";
import { CHANGES_HEADER, formatChange } from "./format_change.ts";
import { formatJson } from "./format_json.ts";
import { formatReport } from "./format_text.ts";
import { readTraffic } from "./read_traffic.ts";
import { needingClock, sweepOf, withChange } from "./variants.ts";
import { Warnings } from "./warnings.ts";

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

export async function run({ options, switches, files }: Call): Promise<number> {
  if (options.policy === undefined) throw new Failure("--policy is missing; see authorize backtest --help");
  const showsChanges = switches.has("changes");
  if (showsChanges && (switches.has("json") || options.sweep)) {
    throw new Failure("--changes takes the place of the report, so it goes with neither --json nor --sweep");
  }
  let baseline = await loadPolicy(options.baseline);
  let policy = await loadPolicy(options.policy);
  if (options.sweep) sweepOf(options.sweep, policy); // A slip should show before a long file is read.

  const { batches, table } = await readTraffic(files, options.columns, [policy, baseline]);
  const off = table?.hasDatesOnly ? [...new Set([baseline, policy].flatMap(needingClock))] : [];
  if (off.length > 0) {
    warn(`warning: there are dates only, so these rules are off: ${off.join(", ")}`);
    baseline = withChange(baseline, needingClock(baseline), { enabled: false });
    policy = withChange(policy, needingClock(policy), { enabled: false });
  }

  const backtest = new Backtest(
    compile(baseline),
    compile(policy),
    options.sweep ? sweepOf(options.sweep, policy) : undefined,
  );
  const warnings = new Warnings([policy, baseline]);
  if (showsChanges) await print(CHANGES_HEADER);
  for await (const { inputs, path } of batches) {
    let changes = "";
    for (const input of inputs) {
      const outcome = backtest.take(input, path);
      if (!outcome) continue;
      if ("error" in outcome) warnAbout(path, formatError(outcome, input.line));
      else {
        warnings.see(outcome);
        if (showsChanges && outcome.isChange) changes += formatChange(input, path, outcome);
      }
    }
    await print(changes);
    showProgress(() => `${grouped(backtest.transactions)} transactions so far`);
  }

  backtest.invalid += table?.badRows ?? 0;
  const style = {
    colour: Deno.stdout.isTerminal() && !Deno.noColor,
    showFiles: files.length > 1,
    decimals: table?.decimals,
  };
  if (!showsChanges) await print(switches.has("json") ? formatJson(backtest) : formatReport(backtest, style));
  for (const warning of warnings.list(backtest)) warn(`warning: ${warning}`);
  return backtest.invalid > 0 ? 1 : 0;
}
