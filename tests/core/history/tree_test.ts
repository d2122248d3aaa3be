import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { after, difference, fromSorted, insert, list, sum } from "../../../src/core/history/tree.ts";
import { forAll } from "../../support/generators.ts";

const item = fc.record({ at: fc.nat(60), serial: fc.nat(11), total: fc.nat(3) });
const step = fc.record({
  items: fc.array(item, { maxLength: 40, size: "max" }),
  range: fc.record({ from: fc.nat(60), to: fc.nat(70) }),
});
const placeOf = ({ at, serial }) => `${100 + at} ${100 + serial}`;
const inOrder = (map) => [...map.keys()].sort().map((place) => map.get(place));

function isBalanced(tree) {
  if (!tree) return true;
  const [left, right] = [tree.left?.height ?? 0, tree.right?.height ?? 0];
  const isLevel = Math.abs(left - right) <= 1 && tree.height === Math.max(left, right) + 1;
  return isLevel && isBalanced(tree.left) && isBalanced(tree.right);
}

Deno.test("a tree agrees with a plain array, and stays balanced", () =>
  forAll(100, fc.array(step, { minLength: 30, maxLength: 30 }), (steps) => {
    const plain = new Map();
    let tree;
    for (const { items, range: { from, to } } of steps) {
      const [before, batch] = [tree, inOrder(new Map(items.map((item) => [placeOf(item), item])))];
      const earlier = new Set(plain.values());
      tree = batch.reduce(insert, tree);
      for (const item of batch) plain.set(placeOf(item), item);

      const all = inOrder(plain);
      const within = all.filter(({ at }) => at >= from && at <= to);
      assertEquals([list(tree, from, to), list(tree, from, to, 2)], [within, within.slice(0, 2)]);
      assertEquals(["size", "count", "total"].map((measure) => sum(tree, from, to, measure)), [
        within.length,
        within.filter(({ total }) => total > 0).length,
        within.reduce((all, { total }) => all + total, 0),
      ]);
      assertEquals([...difference(tree, before)], all.filter((item) => !earlier.has(item)));
      assert(isBalanced(tree));
    }
  }));

Deno.test("a tree is built from sorted items, and cut at any place, in balance", () =>
  forAll(200, fc.tuple(fc.array(item, { maxLength: 200, size: "max" }), fc.nat(60)), ([items, at]) => {
    const plain = new Map(items.map((item) => [placeOf(item), item]));
    const all = inOrder(plain);
    for (const tree of [fromSorted(all), [...plain.values()].reduce(insert, undefined)]) {
      assertEquals(list(after(tree, at), -Infinity, Infinity), all.filter((item) => item.at > at));
      assert(isBalanced(tree) && isBalanced(after(tree, at)));
    }
  }));
