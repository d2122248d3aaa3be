// The report as one page that stands alone: it has no script, and fetches nothing.
import type { Rule } from "../../../core/rule.ts";
import { counted, grouped, money, percent } from "../../format_number.ts";
import type { Policy } from "../../policy/schema.ts";
import { stringifyYaml } from "../../policy/yaml.ts";
import type { Backtest, Changes } from "../backtest.ts";
import { masked, type Report, totalsOf, violationsHit, whatWasRead, whoIsHit } from "../report.ts";
import { Hits, type Side } from "../side.ts";
import type { Timeline } from "../timeline.ts";
import { type Content, markup, table } from "./html.ts";
import { plotFraudCaught, plotHits, plotOverTime, plotShareDeclined, type Point } from "./plots.ts";
import { STYLE } from "./style.ts";

type Money = (cents: number | bigint) => string;

export function formatPage(report: Report, timeline: Timeline, policy: Policy): string {
  const { backtest, caveats, decimals } = report;
  const asMoney: Money = (cents) => money(cents, decimals ?? 0);
  const title = `Backtest of ${counted(backtest.purchases.count, "purchase")}`;
  const doubts = markup`<section class="caveats"><h2>What to doubt</h2>
<ul>${caveats.map((text) => markup`<li>${masked(text)}</li>\n`)}</ul></section>`;
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${title}</title>
<style>${STYLE}</style>
</head>
<body>
<h1>${title}</h1>
<p class="result">${result(backtest, asMoney)}${shadowResult(backtest)}</p>
${caveats.length > 0 && doubts}
<h2>The policy that was tried</h2>
<pre>${stringifyYaml(policy).split("\n").map(masked).join("\n")}</pre>
${!!decimals && markup`<p>A policy writes money without decimals: 50000 means ${asMoney(50000)}.</p>`}
<h2>What was read</h2>
<dl>${whatWasRead(report, asMoney).map(([label, text]) => markup`<dt>${label}</dt><dd>${text}</dd>\n`)}</dl>
${decimals === undefined && markup`<p>Amounts are in the operations' own unit, which is usually cents.</p>`}
<h2>The policy against the baseline</h2>
${table(totalsOf(backtest, asMoney))}
${changes("Newly declined", backtest.newlyDeclined)}
${changes("Newly approved", backtest.newlyApproved)}
${sweepSection(backtest, asMoney)}
${hitsSection(backtest, asMoney)}
${timeSection(timeline, policy["time-zone"] ?? "UTC")}
</body>
</html>
`.source;
}

function result({ purchases, newlyDeclined, newlyApproved, fraud, policy }: Backtest, asMoney: Money): string {
  const { count, amount, byAccount } = newlyDeclined;
  const declines = count === 0
    ? "The policy declines no purchase that the baseline approves"
    : `The policy newly declines ${grouped(count)} of ${counted(purchases.count, "purchase")} ` +
      `(${percent(count, purchases.count)}), on ${counted(byAccount.size, "card")}, ` +
      `worth ${asMoney(amount)} (${percent(Number(amount), Number(purchases.amount))} of the money)`;
  const approves = newlyApproved.count > 0 ? `, and newly approves ${grouped(newlyApproved.count)}` : "";
  if (!fraud?.count) return `${declines}${approves}.`;
  const { caught, good } = policy.declined;
  return `${declines}${approves}. In all it catches ${grouped(caught.count)} of ${counted(fraud.count, "fraud")}, ` +
    `worth ${asMoney(caught.amount)}, and declines ${counted(good.count, "good purchase")}, worth ${
      asMoney(good.amount)
    }.`;
}

function shadowResult({ policy }: Backtest): string {
  const hitsOf = ({ violation }: Rule): string => `${violation} ${grouped(policy.hits.get(violation)!.all.count)}`;
  const shadows = policy.rules.filter((rule) => rule.shadow).map(hitsOf);
  return shadows.length > 0
    ? ` Its shadow rules decline nothing, but were broken this often: ${shadows.join(", ")}.`
    : "";
}

function changes(label: string, changes: Changes): Content {
  return markup`<p><b>${label}:</b> ${grouped(changes.count)}${changes.count > 0 && `, ${whoIsHit(changes)}`}</p>`;
}

function sweepSection({ sweep, purchases, fraud }: Backtest, asMoney: Money): Content {
  if (!sweep) return undefined;
  const { violation, own } = sweep;
  const format = sweep.isMoney ? asMoney : grouped;
  const steps = sweep.steps.toSorted((a, b) => a.value - b.value);
  const pointOf = ({ value, side: { declined } }: { value: number; side: Side }): Point => ({
    limit: value,
    label: format(value),
    declinedShare: declined.all.count / (purchases.count || 1),
    caught: declined.caught.count,
    goodDeclined: declined.good.count,
  });
  const [points, ownPoint] = [steps.map(pointOf), own && pointOf(own)];

  const listed = own && !steps.some(({ value }) => value === own.value) ? [...steps, own] : steps;
  const rows = listed.toSorted((a, b) => a.value - b.value).map((
    { value, side: { declined: { all, caught, good } } },
  ) => [
    format(value) + (value === own?.value ? " (policy)" : ""),
    grouped(all.count),
    percent(all.count, purchases.count),
    ...fraud ? [grouped(caught.count), grouped(good.count), asMoney(good.amount)] : [asMoney(all.amount)],
  ]);
  const head = [
    "limit",
    "declined",
    "share",
    ...fraud ? ["fraud caught", "good declined", "good amount declined"] : ["amount"],
  ];
  return markup`<h2>Other limits for ${violation}</h2>
<p>Each dot is a full replay in which the rule is enforced with one limit.${
    own && " The ring marks the policy's own."
  }</p>
<div class="plots">${plotShareDeclined(points, ownPoint, format)}${
    !!fraud?.count && plotFraudCaught(points, ownPoint)
  }</div>
${table([head, ...rows])}`;
}

function hitsSection(backtest: Backtest, asMoney: Money): Content {
  const { baseline, policy, fraud } = backtest;
  const names = violationsHit(backtest);
  if (names.length === 0) return markup`<h2>Hits by rule</h2><p>No rule was broken on either side.</p>`;
  const rules = names.map((name) => {
    const isShadow = policy.rules.some((rule) => rule.violation === name && rule.shadow);
    const hits = policy.hits.get(name) ?? new Hits();
    return {
      name: name + (isShadow ? " (shadow)" : ""),
      baseline: baseline.hits.get(name)?.all.count ?? 0,
      policy: hits.all.count,
      hits,
    };
  });
  const rows = rules.map(({ name, baseline, policy, hits: { caught, good } }) => [
    name,
    grouped(baseline),
    grouped(policy),
    ...fraud ? [grouped(caught.count), asMoney(good.amount)] : [],
  ]);
  return markup`<h2>Hits by rule</h2>
<p><span class="baseline">■</span> baseline <span class="policy">■</span> policy</p>
<div class="plots">${plotHits(rules)}</div>
${
    table([
      ["rule", "baseline", "policy", ...fraud ? ["fraud that it caught", "good amount that it hit"] : []],
      ...rows,
    ])
  }`;
}

function timeSection(timeline: Timeline, zone: string): Content {
  const { unit, bins } = timeline.bins(zone);
  const rows = bins.map(({ label, purchases, newlyDeclined }) => [label, grouped(purchases), grouped(newlyDeclined)]);
  return bins.length > 0 && markup`<h2>Over time</h2>
<div class="plots">${plotOverTime(bins, "purchases", `Purchases per ${unit}`)}${
    plotOverTime(bins, "newlyDeclined", `Newly declined per ${unit}`)
  }</div>
${table([[`${unit === "week" ? "week from" : unit} (${zone})`, "purchases", "newly declined"], ...rows])}`;
}
