import { quote } from "../../json/quote.ts";
import { formatTime } from "../../json/time.ts";
import type { Changes } from "./backtest.ts";
import { masked, type Report } from "./report.ts";
import type { Side } from "./side.ts";

/** The report as one line of JSON. */
export function formatJson({ backtest, files, caveats, leftOut }: Report): string {
  const { purchases, refunds, invalid, baseline, policy, fraud, sweep, firstMs, lastMs } = backtest;
  const [first, last] = firstMs > lastMs ? [] : [firstMs, lastMs].map(formatTime);
  return stringify({
    transactions: purchases.count,
    invalid,
    baseline: figures(baseline),
    policy: figures(policy),
    "newly-declined": changes(backtest.newlyDeclined),
    "newly-approved": changes(backtest.newlyApproved),
    fraud: fraud && { count: fraud.count, baseline: fraudFigures(baseline), policy: fraudFigures(policy) },
    sweep: sweep && {
      rule: sweep.violation,
      values: sweep.steps.map(({ value, side }) => ({ value, ...figures(side), ...fraud && fraudFigures(side) })),
    },
    read: { files, accounts: backtest.accounts, first, last, purchases, refunds, "left-out": leftOut ?? { invalid } },
    caveats: caveats.map(masked),
  }) + "\n";
}

function figures({ approved, declined: { all }, hits }: Side): object {
  return {
    approved: approved.count,
    declined: all.count,
    "approved-amount": approved.amount,
    "declined-amount": all.amount,
    rules: new Map([...hits].filter(([, { all }]) => all.count > 0).map(([name, { all }]) => [name, all.count])),
  };
}

function fraudFigures({ declined: { caught, good } }: Side): object {
  return {
    caught: caught.count,
    "caught-amount": caught.amount,
    "good-declined": good.count,
    "good-declined-amount": good.amount,
  };
}

function changes({ count, places, byAccount }: Changes): object {
  return { count, lines: places.map(({ line }) => line), accounts: byAccount.size };
}

/** `JSON.stringify` takes no bigint, and an object would put a rule whose name is a number first. */
function stringify(value: unknown): string {
  if (typeof value !== "object") return typeof value === "string" ? quote(value) : String(value);
  if (Array.isArray(value)) return `[${value.map(stringify).join(", ")}]`;
  const pairs = (value instanceof Map ? [...value] : Object.entries(value!)).filter(([, child]) => child !== undefined);
  return `{${pairs.map(([key, child]) => `${quote(key)}: ${stringify(child)}`).join(", ")}}`;
}
