import { assert, assertEquals } from "@std/assert";
import { CAPPED, large } from "../support/heap.ts";
import { jsonLines } from "../support/operations.ts";
import { run } from "../support/program.ts";

Deno.test("near the heap's end, the run gives the answers so far and stops with one line", async () => {
  const { code, stdout, stderr } = await run(
    [],
    jsonLines(Array.from({ length: 250 }, (_, id) => large(id))),
    {},
    CAPPED,
  );
  const answered = stdout.split("\n").length - 1;
  assertEquals([code, stderr], [
    2,
    `authorize: line ${answered + 1}: memory is full, so nothing from here on was decided\n`,
  ]);
  assert(answered > 10 && stdout.endsWith('"violations": []}\n'));
});

Deno.test("an operation that is too large to parse stops the run in the same way", async () => {
  const { code, stderr } = await run([], `{"x": [${"{},".repeat(3_000_000)}{}]}`, {}, CAPPED);
  assertEquals([code, stderr], [2, "authorize: line 1: memory is full, so nothing from here on was decided\n"]);
});
