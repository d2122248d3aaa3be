import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { EMPTY_MAP, get, hashOf, set } from "../../../src/core/history/hash_map.ts";
import { forAll } from "../../support/generators.ts";

const KEYS = ["costarring", "liquid", "", ...Array.from({ length: 300 }, (_, n) => `k${n}`)];

Deno.test("a hash map agrees with a Map, also where hashes collide, and a change leaves the old one as it was", () => {
  assertEquals(hashOf("costarring"), hashOf("liquid"));
  const change = fc.tuple(fc.constantFrom(...KEYS), fc.option(fc.nat(), { nil: undefined }));
  return forAll(30, fc.array(change, { minLength: 600, maxLength: 600 }), (changes) => {
    const versions = [EMPTY_MAP];
    for (const [key, value] of changes) versions.push(set(versions.at(-1), key, value));
    for (const count of [0, 200, 600]) {
      const plain = new Map(changes.slice(0, count));
      assertEquals(KEYS.map((key) => get(versions[count], key)), KEYS.map((key) => plain.get(key)));
    }
  });
});
