import { Failure } from "../cli/failure.ts";
import type { Call, Usage } from "../cli/flags.ts";
import { withPolicyText } from "../cli/policy_file.ts";
import { print, type Streams } from "../cli/streams.ts";
import { printPolicy } from "../policy/policy.ts";
import { jsonSchema } from "../policy/schema.ts";

export const usage: Usage = {
  switches: ["schema"],
  options: [],
  maxFiles: 1,
  help: `Usage: authorize policy [FILE | --schema]

Checks a policy file and prints the rules in force; with no file, the built-in
ones. --schema prints a JSON Schema for editors.

A rule has a violation (its name) and one of:
  max-count: 5, within: 1h       so many transactions in any window
  max-total: 1000, within: 24h   so much money in any window
  max-amount: 300                so much in one transaction
  deny: true                     always broken; needs when or unless
and may have:
  same: [merchant, amount, mcc, country]    count only equal transactions
  when, unless: { merchant: [..], mcc: [..], country: [..], account-id: [..] }
  shadow: true, skip-allow-listed: true, enabled: false

Example:
  echo 'rules: [{ violation: daily, max-total: 1000, within: 24h }]' > my.yaml
  authorize policy my.yaml
`,
};

export async function run({ files: [path], switches }: Call, streams: Streams): Promise<number> {
  if (switches.has("schema")) {
    if (path !== undefined) throw new Failure("--schema takes no file; see authorize policy --help");
    print(streams, JSON.stringify(jsonSchema(), null, 2) + "\n");
  } else if (path === undefined) print(streams, printPolicy("rules: []"));
  else print(streams, await withPolicyText(path, streams, printPolicy));
  return 0;
}
