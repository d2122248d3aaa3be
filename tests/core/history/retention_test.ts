// What an account remembers, and for how long.
import { assert, assertEquals } from "@std/assert";
import { approvedBetween } from "../../../src/core/approved_between.ts";
import { authorize } from "../../../src/core/authorize.ts";
import { windowRule } from "../../../src/core/window_rule.ts";
import { account, answers, buy, credit, DAY, MINUTE, parse, reversal, RULES, START } from "../../support/operations.ts";

const MAX = Number.MAX_SAFE_INTEGER;
const WINDOW = 2 * MINUTE;
const [KEEP, KEEP_WITH_IDS] = [DAY + WINDOW, 35 * DAY + WINDOW];
const [DOUBLED, TOO_OLD] = ["doubled-transaction", "transaction-too-old"];
const t1 = { "transaction-id": "t1" };
const monthly = [...RULES, windowRule({ violation: "month", measure: "count", max: 1000, windowMs: 30 * DAY })];

/** Approvals an hour apart. */
const hourly = (count, fromMs) => Array.from({ length: count }, (_, n) => buy(2, fromMs + n * 60 * MINUTE));
/** One approval at time 0, and a whole batch from `ms` on. */
const batchFrom = (ms, more) => [buy(1, 0, more), ...hourly(15, 60 * MINUTE), ...hourly(16, ms)];

const CASES = [
  ["kept for exactly a day and a window", [...batchFrom(KEEP), buy(1)], [DOUBLED]],
  ["too old on the edge, and alone", [...batchFrom(KEEP + 1), buy(5000, WINDOW)], [TOO_OLD]],
  ["just new enough", [...batchFrom(KEEP + 1), buy(1, WINDOW + 1)], []],
  ["a credit is too old alike", [...batchFrom(KEEP + 1), credit("c", 1, WINDOW)], [TOO_OLD]],
  ["an id is kept for exactly 35 days and a window", [...batchFrom(KEEP_WITH_IDS, t1), reversal("t1")], []],
  ["and no longer", [...batchFrom(KEEP_WITH_IDS + 1, t1), reversal("t1")], ["transaction-not-found"]],
  ["a retry of a expired id is not charged", [...batchFrom(KEEP_WITH_IDS + 1, t1), buy(1, 0, t1)], [TOO_OLD]],
];

for (const [name, operations, violations] of CASES) {
  Deno.test(`retention: ${name}`, () =>
    assertEquals(answers([account(999), ...operations]).at(-1).violations, violations));
}

Deno.test("fifteen wrong times in a row erase nothing, wherever they fall", () => {
  for (let before = 0; before < 17; before++) {
    const wrong = [account(999), buy(1), ...hourly(before, 60 * MINUTE), ...hourly(15, 3650 * DAY)];
    const all = answers([...wrong, ...hourly(3, 20 * 60 * MINUTE), buy(1)]);
    assertEquals(all.flatMap(({ violations }) => violations), [DOUBLED]);
  }
});

const decideAll = (state, operations, rules) =>
  operations.reduce((state, operation) => authorize(state, parse(operation), rules).account, state);

Deno.test("a longer window counts what is left, and refuses only what is over a day late", () => {
  const state = decideAll(undefined, [account(9999), ...hourly(96, 0)], RULES);
  const reachedMs = 80 * 60 * MINUTE;
  const violations = (ms, rules = monthly) => authorize(state, parse(buy(3, ms)), rules).violations;
  assertEquals([4 * DAY, reachedMs - DAY, reachedMs - DAY - 1].map((ms) => violations(ms)), [[], [], [TOO_OLD]]);
  const left = approvedBetween(state, -Infinity, Infinity).length;
  const capAt = (max) => [windowRule({ violation: "month", measure: "count", max, windowMs: 30 * DAY })];
  assertEquals([left, violations(4 * DAY, capAt(left + 1)), violations(4 * DAY, capAt(left))], [40, [], ["month"]]);
});

Deno.test("approvedBetween gives what still counts, oldest first, with both ends", () => {
  const purchases = [5, 1, 3, 2, 4, ...Array.from({ length: 12 }, (_, n) => 10 + n), 2.5]
    .map((n) => buy(n * 2, n * 10, { "transaction-id": `t${n}` }));
  const state = decideAll(
    undefined,
    [account(999), ...purchases, credit("c", 1, 30), reversal("t3"), buy(1e4, 30)],
    [],
  );
  assertEquals(approvedBetween(state, START + 20, START + 29).map(({ amount }) => amount), [4, 5]);
  assertEquals(approvedBetween(state, START + 25, START + 40).map(({ amount }) => amount), [5, 1e4, 8]);
  assertEquals(approvedBetween(state, START + 30, START + 30).map(({ amount }) => amount), [1e4]);
});

Deno.test("a crowded account is plain data, and a rule that comes later sees all of it", () => {
  const purchases = Array.from({ length: 96 }, (_, n) => buy(1, n, { "transaction-id": n }));
  const state = decideAll(undefined, [account(999, { "allow-listed": true }), ...purchases], RULES);
  assertEquals(structuredClone(state), state);
  assert(authorize(structuredClone(state), parse(purchases[5]), RULES).replayed);
  const perShop = [windowRule({ violation: "shop", measure: "count", max: 96, windowMs: DAY, same: ["merchant"] })];
  const violations = (state) => authorize(state, parse(buy(1, 99)), perShop).violations;
  assertEquals([state, decideAll(state, [reversal(5)], []), state].map(violations), [["shop"], [], ["shop"]]);
});

Deno.test("an id that has expired can be used again, and the older account still knows its first use", () => {
  const older = decideAll(undefined, [account(999), buy(7, 0, t1), ...hourly(63, 2 * DAY)], RULES);
  const newer = decideAll(older, [...hourly(16, 36 * DAY), buy(9, 37 * DAY, t1)], RULES);
  const returned = (state) => decideAll(state, [reversal("t1")], RULES).availableLimit - state.availableLimit;
  assertEquals([newer, older, newer].map(returned), [9, 7, 9]);
});

Deno.test("a late purchase under a longer window is judged only on what has not expired", () => {
  const state = decideAll(undefined, [account(9999), ...hourly(80, 0)], RULES);
  const left = approvedBetween(state, -Infinity, Infinity).length;
  const cap = [windowRule({ violation: "cap", measure: "count", max: 1, windowMs: 2 * DAY })];
  assertEquals(authorize(state, parse(buy(3, 2 * DAY)), cap, true).reasons[0].observed, left + 1);
});

Deno.test("a full account makes room for later purchases, but a wrong time erases nothing that a cap needs", () => {
  const first = parse(buy(1));
  let state = decideAll(undefined, [account(MAX)], []);
  const uncapped = [{ violation: "none", windowMs: 30 * DAY, isBroken: () => false }];
  const capped = [windowRule({ violation: "month", measure: "count", max: 1_000_000, windowMs: 30 * DAY })];
  const decide = (ms, rules = uncapped) => {
    const decision = authorize(state, { ...first, timeMs: START + ms }, rules);
    state = decision.account;
    return String(decision.violations);
  };
  for (let ms = 0; ms < 1_000_000; ms++) decide(ms);
  const FULL = "history-full";
  assertEquals([DAY, 3650 * DAY, DAY].map((ms) => decide(ms, capped)), ["month", "", "month"]);
  // Each millisecond past 31 days frees one approval, and the wrong time has taken the place of the first.
  assertEquals([0, 1, 2, 2].map((ms) => decide(31 * DAY + ms)), [FULL, FULL, "", FULL]);
  for (let ms = 1000; ms < 1100; ms++) assertEquals(decide(31 * DAY + ms), "");
  assertEquals(decide(1), TOO_OLD);
  assert(approvedBetween(state, -Infinity, Infinity).length <= 1_000_000);
});

Deno.test("ids are found among thousands, until they expire", () => {
  const ids = Array.from({ length: 3000 }, (_, n) => `t${n}`);
  const found = (stepMs) => {
    const purchases = ids.map((id, n) => buy(n + 1, n * stepMs, { "transaction-id": id }));
    const state = decideAll(undefined, [account(MAX), ...purchases], []);
    return ids.filter((id, n) => decideAll(state, [reversal(id)], []).availableLimit === state.availableLimit + n + 1);
  };
  // The last whole batch begins with the purchase on day 2976.
  assertEquals([found(0), found(DAY)], [ids, ids.slice(2976 - 35)]);
});

Deno.test("a late batch does not turn back the time that was reached", () => {
  const state = decideAll(undefined, [account(9999), ...hourly(96, 0), ...hourly(16, 60.5 * 60 * MINUTE)], RULES);
  assertEquals(authorize(state, parse(buy(3, 80 * 60 * MINUTE - DAY - 1)), monthly).violations, [TOO_OLD]);
});
