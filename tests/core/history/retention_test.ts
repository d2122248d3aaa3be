// What an account remembers, and for how long.
import { assert, assertEquals } from "@std/assert";
import { approvedBetween } from "../../../src/core/approved_between.ts";
import { authorize } from "../../../src/core/authorize.ts";
import { get, hashOf } from "../../../src/core/history/hash_map.ts";
import { EMPTY_HISTORY, makeRoom, restoreHistory } from "../../../src/core/history/history.ts";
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

Deno.test("a crowded history has indexes, is plain data, and drops the index of a rule that is gone", () => {
  const purchases = Array.from({ length: 96 }, (_, n) => buy(1, n, { "transaction-id": n }));
  const state = decideAll(undefined, [account(999, { "allow-listed": true }), ...purchases], RULES);
  assertEquals([state.history.entries.indexes.length, structuredClone(state)], [1, state]);
  assertEquals(decideAll(state, [reversal(5)], []).history.entries.indexes.length, 0);
  assert(authorize(structuredClone(state), parse(purchases[5]), RULES).replayed);
});

const perShop = windowRule({ violation: "shop", measure: "count", max: 60, windowMs: DAY, same: ["merchant"] });

/** Two merchants whose groups have one hash. */
function twinShops() {
  const seen = new Map();
  for (let n = 0;; n++) {
    const merchant = `shop ${n * 7919}`;
    const hash = hashOf(perShop.grouping.keyOf({ kind: "transaction", merchant }));
    if (seen.has(hash)) return [seen.get(hash), merchant];
    seen.set(hash, merchant);
  }
}

Deno.test("an index keeps apart two groups that have one hash, and drops each once it is expired", () => {
  const [first, second] = twinShops();
  const visits = (merchant, count, fromMs) => Array.from({ length: count }, (_, n) => buy(1, fromMs + n, { merchant }));
  const keys = [first, second, "other"].map((merchant) => perShop.grouping.keyOf({ merchant }));
  const groups = (state) => keys.filter((key) => get(state.history.entries.indexes[0].byGroup, key)).length;
  const violations = (state, merchant, ms) => authorize(state, parse(buy(1, ms, { merchant })), [perShop]).violations;

  const both = decideAll(undefined, [
    account(999),
    ...visits("filler", 16, 0),
    ...visits(first, 60, 0),
    ...visits(second, 52, DAY),
  ], [perShop]);
  assertEquals([groups(both), violations(both, first, DAY), violations(both, second, DAY)], [2, ["shop"], []]);
  const later = decideAll(both, [...visits(second, 8, DAY + 100), ...visits("other", 24, 2.5 * DAY)], [perShop]);
  assertEquals([groups(later), violations(later, first, 2 * DAY), violations(later, second, 2 * DAY)], [2, [], [
    "shop",
  ]]);
});

Deno.test("a full account gives up what is older than a day before it answers history-full", () => {
  const first = parse(buy(1));
  const entries = Array.from({ length: 999_999 }, (_, n) => ({ at: START + n, serial: n, total: 1, approval: first }));
  const retention = { ...EMPTY_HISTORY, added: 999_999, batchStart: 999_984, hasIds: true };
  let state = { ...decideAll(undefined, [account(MAX)], []), history: restoreHistory(retention, entries, []) };
  const decide = (ms) => {
    const decision = authorize(state, { ...first, timeMs: first.timeMs + ms }, []);
    state = decision.account;
    return String(decision.violations);
  };
  const FULL = "history-full";
  assertEquals([DAY, DAY, DAY + 1, DAY + 1, 9 * DAY, 1].map(decide), ["", FULL, "", FULL, "", TOO_OLD]);
  assertEquals(state.availableLimit, MAX - 3);
});

Deno.test("ids are found among thousands, also those with one hash, and the expired take no room", () => {
  const ids = ["costarring", "liquid", ...Array.from({ length: 3000 }, (_, n) => `t${n}`)];
  const purchases = (stepMs) => ids.map((id, n) => buy(n + 1, n * stepMs, { "transaction-id": id }));
  const state = decideAll(undefined, [account(MAX), ...purchases(0)], []);
  const returned = (id) => authorize(state, parse(reversal(id)), []).account.availableLimit - state.availableLimit;
  assertEquals([...ids, "other"].map(returned), [...ids.map((_, n) => n + 1), 0]);
  const { history } = decideAll(undefined, [account(MAX), ...purchases(DAY)], []);
  assert(ids.filter((id) => get(history.entries.byId, id)).length <= 36 + 2 * 16);
});

Deno.test("a late batch does not turn back the time that was reached", () => {
  const state = decideAll(undefined, [account(9999), ...hourly(96, 0), ...hourly(16, 60.5 * 60 * MINUTE)], RULES);
  assertEquals(authorize(state, parse(buy(3, 80 * 60 * MINUTE - DAY - 1)), monthly).violations, [TOO_OLD]);
});

Deno.test("making room spares what a window needs, and takes the oldest, even from the current batch", () => {
  const state = decideAll(undefined, [account(999), ...hourly(16, 60 * MINUTE), buy(1)], RULES);
  const left = (rules) =>
    approvedBetween({ history: makeRoom(state.history, 2, START + 9 * DAY, rules) }, -Infinity, Infinity).length;
  assertEquals([left(monthly), left(RULES)], [17, 15]);
});
