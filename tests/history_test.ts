// The history against a plain array, at sizes where its tree, its indexes and its sweeps are all at work.
import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { History } from "../src/core/history/history.ts";
import { list, sum } from "../src/core/history/timeline.ts";
import { forAll } from "./support/generators.ts";

const byMerchant = { joins: (a, b) => a.merchant === b.merchant, keyOf: ({ merchant }) => merchant };
const step = fc.record({
  moveMs: fc.oneof({ weight: 12, arbitrary: fc.nat(2) }, fc.integer({ min: -12, max: 12 })),
  action: fc.constantFrom("buy", "buy", "buy", "buy", "buy without id", "credit", "reverse"),
  pick: fc.noBias(fc.nat(9999)),
  backMs: fc.oneof(fc.nat(12), fc.nat(500)),
  lengthMs: fc.oneof(fc.nat(12), fc.nat(500)),
});
const steps = fc.array(step, { minLength: 900, maxLength: 900 });

function depthOf({ children }) {
  return children.length === 0 ? 0 : 1 + depthOf(children[0]);
}

function widthOf({ children, entries }) {
  return Math.max(entries.length, children.length, ...children.map(widthOf));
}

Deno.test("a history agrees with a plain array, and its tree stays shallow", () =>
  forAll(
    12,
    fc.noShrink(steps),
    fc.constantFrom(3, 60, 9999),
    fc.constantFrom(50, Infinity, Infinity),
    (steps, keepMs, maxSize) => {
      let [history, kept, forgottenMs, lastMs, nowMs] = [History.EMPTY, [], -Infinity, -Infinity, 0];
      steps.forEach(({ moveMs, action, pick, backMs, lengthMs }, n) => {
        nowMs = Math.max(nowMs + moveMs, forgottenMs + 1);
        const id = `t${Math.max(0, n - pick % 200)}`;
        const earlier = kept.find(({ transactionId }) => transactionId === id);
        assertEquals(history.find(id), earlier);
        const entry = {
          kind: action === "credit" ? "credit" : "transaction",
          transactionId: action === "buy without id" ? undefined : earlier ? `again${n}` : id,
          merchant: action === "credit" ? undefined : `m${pick % 3}`,
          amount: 1 + pick,
          timeMs: nowMs,
        };
        if (action !== "reverse") {
          const isOld = ({ timeMs }) => nowMs - timeMs > keepMs && lastMs - timeMs > keepMs;
          const next = history.add(entry, keepMs, maxSize);
          assertEquals(next === undefined, kept.length - kept.filter(isOld).length >= maxSize);
          if (next) {
            forgottenMs = Math.max(forgottenMs, ...kept.filter(isOld).map(({ timeMs }) => timeMs));
            [history, kept, lastMs] = [next, [...kept.filter((entry) => !isOld(entry)), entry], nowMs];
          }
        } else if (earlier?.kind === "transaction") {
          history = history.reverse(history.find(id));
          kept = kept.with(kept.indexOf(earlier), { ...earlier, kind: "reversed" });
        }

        const fromMs = Math.max(nowMs - backMs, forgottenMs + 1), toMs = fromMs + lengthMs;
        const within = kept.filter(({ timeMs }) => timeMs >= fromMs && timeMs <= toMs);
        const counted = within.filter(({ kind }) => kind === "transaction");
        const probe = { merchant: "m0" };
        assertEquals([
          sum(history.timeline, "size", fromMs, toMs),
          sum(history.timeline, "total", fromMs, toMs),
          sum(history.groupOf(probe, byMerchant, fromMs, toMs), "count", fromMs, toMs),
          list(history.timeline, fromMs, toMs, 5).map(({ timeMs }) => timeMs),
          forgottenMs > -Infinity && history.hasForgotten(forgottenMs),
          history.hasForgotten(forgottenMs > -Infinity ? forgottenMs + 1 : -1e9),
        ], [
          within.length,
          counted.reduce((total, { amount }) => total + amount, 0),
          counted.filter(({ merchant }) => merchant === "m0").length,
          within.map(({ timeMs }) => timeMs).sort((a, b) => b - a).slice(0, 5),
          forgottenMs > -Infinity,
          false,
        ]);
      });
      assert(depthOf(history.timeline.tree) <= 3 && widthOf(history.timeline.tree) <= 16);
      assert(history.timeline.size - history.timeline.tree.size <= 32);
      assert(keepMs > 3 || history.timeline.size < 200, "what is forgotten is not swept out");
    },
  ));
