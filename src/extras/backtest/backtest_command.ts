import type { Call, Usage } from "../../cli/command.ts";
import { Failure } from "../../cli/failure.ts";
import { about, warnAbout } from "../../cli/files.ts";
import { print } from "../../cli/output.ts";
import { typoCheck } from "../../cli/typos.ts";
import type { Rule } from "../../core/rule.ts";
import type { Input } from "../../input/splitter.ts";
import { formatError } from "../../json/format_answer.ts";
import { grouped } from "../format_number.ts";
import { showProgress } from "../long_output.ts";
import { compile } from "../policy/compile.ts";
import { loadPolicy, type OnWarning, printWarning } from "../policy/load_policy.ts";
import { Backtest, type Sweep } from "./backtest.ts";
import { CHANGES_HEADER, formatChange } from "./format_change.ts";
import { formatJson } from "./format_json.ts";
import { formatText } from "./format_text.ts";
import { Overlaps } from "./overlaps.ts";
import { checkRoom, readTraffic, type Traffic } from "./read_traffic.ts";
import type { Report } from "./report.ts";
import { chooseLimits, parseSweep, type SweepRequest } from "./sweep.ts";
import { Timeline } from "./timeline.ts";
import { needingClock, withChange } from "./variants.ts";
import { Warnings } from "./warnings.ts";

const FORMATS = ["json", "html", "changes"];

export const usage: Usage = {
  switches: FORMATS,
  options: ["policy", "baseline", "columns", "sweep"],
  maxFiles: Infinity,
  help: `Usage: authorize backtest --policy NEW [OPTIONS] [FILE...]

Runs operations, or card exports in CSV, through two policies, and reports what
the new one would have done differently. With no file, it reads standard input.

  --policy NEW        the policy to try; see authorize policy --help
  --baseline OLD      the one to compare it with; the built-in rules by default
  --columns FILE      a map of a table's columns; see authorize import --help
  --sweep RULE        also try other limits for a rule, chosen from the data
  --sweep RULE=1,2,3  also try each of these limits, in cents if they are money
  --json              print the report as JSON
  --html              print the report as a page with plots, to share
  --changes           print a CSV of the purchases that only one side declines

Example:
  authorize backtest --policy my.yaml --sweep daily cards.csv
`,
};

export async function run({ options, switches, files }: Call): Promise<number> {
  if (options.policy === undefined) throw new Failure("--policy is missing; see authorize backtest --help");
  const [format = "text", other] = FORMATS.filter((name) => switches.has(name));
  if (switches.has("changes") && (other || options.sweep)) {
    throw new Failure("--changes cannot be combined with --json, --html or --sweep");
  }
  if (other) throw new Failure("give --json or --html, not both");

  const doubts: string[] = [];
  const onWarning: OnWarning = (path, message) => {
    const isTheOnlyInput = files.length === 1 && path === files[0];
    doubts.push(isTheOnlyInput ? message : about(path, message));
    // On a terminal, the report would only repeat them.
    if (format !== "text" || !Deno.stdout.isTerminal()) printWarning(path, message);
  };
  let baseline = await loadPolicy(options.baseline, onWarning);
  const tried = await loadPolicy(options.policy, onWarning);
  let policy = tried;
  // This is parsed early, so that a typo shows before a long file is read.
  const swept = options.sweep && parseSweep(options.sweep, policy).violation;

  const traffic = await readTraffic(files, options.columns, [policy, baseline], onWarning);
  const { table } = traffic;
  // Standard error has had this already, in the list of the columns.
  if (table?.lacksCards) doubts.push("there is no card column, so all rows count as one card");
  const off = table?.hasDatesOnly ? [...new Set([baseline, policy].flatMap(needingClock))] : [];
  if (swept && off.includes(swept)) {
    throw new Failure(`cannot sweep ${swept}: it needs times, and there are dates only`);
  }
  if (off.length > 0) {
    onWarning("-", `there are dates only, so these rules are off: ${off.join(", ")}`);
    baseline = withChange(baseline, needingClock(baseline), { enabled: false });
    policy = withChange(policy, needingClock(policy), { enabled: false });
  }

  const { sweep, batches } = options.sweep
    ? await prepareSweep(parseSweep(options.sweep, policy), traffic, format === "html")
    : { sweep: undefined, batches: traffic.batches };
  const backtest = new Backtest(compile(baseline), compile(policy), sweep);
  const warnings = new Warnings([policy, baseline]);
  const checkTypos = typoCheck((message) => onWarning("-", message));
  const overlaps = new Overlaps(traffic.files, !!table);
  const timeline = format === "html" ? new Timeline() : undefined;
  if (format === "changes") print(CHANGES_HEADER);
  for await (const { inputs, path, file } of batches) {
    if (sweep) checkRoom({ inputs, path });
    let changes = "";
    for (const input of inputs) {
      checkTypos(input);
      overlaps.see(input.operation, file);
      const outcome = backtest.take(input, path);
      if (!outcome) continue;
      if ("error" in outcome) warnAbout(path, formatError(outcome, input.line));
      else {
        warnings.see(outcome);
        timeline?.see(outcome);
        if (format === "changes" && outcome.isChange) changes += formatChange(input, path, outcome);
      }
    }
    print(changes);
    showProgress(() => `${grouped(backtest.purchases.count)} transactions so far`);
  }

  backtest.invalid += table?.leftOut.bad ?? 0;
  for (const warning of [...overlaps.warnings(), ...warnings.list(backtest, !!table?.hasDatesOnly)]) {
    onWarning("-", warning);
  }
  const names = [...traffic.files, ...backtest.baseline.hits.keys(), ...backtest.policy.hits.keys()];
  const report: Report = {
    backtest,
    files: traffic.files,
    caveats: doubts.map((warning) => asSentence(warning, names)),
    decimals: table?.decimals,
    leftOut: table?.leftOut,
  };
  if (format === "text") print(formatText(report, Deno.stdout.isTerminal() && !Deno.noColor));
  if (format === "json") print(formatJson(report));
  if (timeline) {
    const { formatPage } = await import("./page/format_page.ts");
    print(formatPage(report, timeline, tried));
  }
  return backtest.invalid > 0 ? 1 : 0;
}

/** Choosing limits takes several passes, so the input is then kept in memory, and is given back to be read again. */
async function prepareSweep(
  request: SweepRequest,
  { batches }: Traffic,
  marksOwnLimit: boolean,
): Promise<{ sweep: Sweep<readonly Rule[]>; batches: Traffic["batches"] }> {
  const { violation, isMoney, ownLimit, rulesWith } = request;
  let { values } = request;
  if (!values) {
    const kept = batches = await Array.fromAsync(batches);
    const operations = (): IteratorObject<Input["operation"]> =>
      kept.values().flatMap((batch) => {
        checkRoom(batch);
        return batch.inputs.map(({ operation }) => operation);
      });
    values = chooseLimits(request, operations, () => showProgress(() => "choosing the limits to try"));
  }
  const steps = values.map((value) => ({ value, side: rulesWith(value) }));
  const own = marksOwnLimit && ownLimit !== undefined ? { value: ownLimit, side: rulesWith(ownLimit) } : undefined;
  return { sweep: { violation, isMoney, steps, own }, batches };
}

/** A warning may start with the name of a file, a rule or a key, whose case has to stay as it is. */
function asSentence(warning: string, names: readonly string[]): string {
  const [first = ""] = warning.split(" ");
  const isWord = /^[a-z]+$/.test(first) && !names.includes(first);
  return `${isWord ? warning[0]!.toUpperCase() + warning.slice(1) : warning}.`;
}
