import { quote } from "../wire/quote.ts";
import type { Backtest, Changes, Side } from "./backtest.ts";

/** The report as one line of JSON. Written by hand, since `JSON.stringify` takes no bigint. */
export function formatJson(
  { transactions, invalid, baseline, policy, newlyDeclined, newlyApproved }: Backtest,
): string {
  return `{"transactions": ${transactions}, "invalid": ${invalid}, "baseline": ${side(baseline)}, ` +
    `"policy": ${side(policy)}, "newly-declined": ${changes(newlyDeclined)}, "newly-approved": ${
      changes(newlyApproved)
    }}\n`;
}

function side({ approved, declined, hits }: Side): string {
  const rules = [...hits].filter(([, count]) => count > 0).map(([violation, count]) => `${quote(violation)}: ${count}`);
  return `{"approved": ${approved.count}, "declined": ${declined.count}, "approved-amount": ${approved.amount}, ` +
    `"declined-amount": ${declined.amount}, "rules": {${rules.join(", ")}}}`;
}

function changes({ count, places }: Changes): string {
  return `{"count": ${count}, "lines": [${places.map(({ line }) => line).join(", ")}]}`;
}
