import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import fc from "fast-check";
import { readOperations } from "../../src/input/read_operations.ts";
import { forAll, SHARE } from "../support/generators.ts";
import { account, answersToChunks, buy } from "../support/operations.ts";
import { encode, ROOT } from "../support/program.ts";

const MIB_16 = 16 * 1024 * 1024;
const good = JSON.stringify(buy(1));
const pretty = JSON.stringify(buy(1), null, 2);
const named = `{"account-id": "a", ${good.slice(1)}`;
const cut = '{"transaction": {"merchant": "A",';
const nested = (levels) => `{"x": ${"[".repeat(levels - 1)}${"]".repeat(levels - 1)}, ${good.slice(1)}`;
const padded = (bytes) => `{"x": "${"x".repeat(bytes - good.length - 9)}", ${good.slice(1)}`;

async function read(...chunks) {
  return (await Array.fromAsync(readOperations(chunks.map(encode)))).flat();
}

/** The first line of each piece, with `!` if it is invalid. */
async function outline(...chunks) {
  return (await read(...chunks)).map(({ line, operation }) => line + (operation.error ? "!" : "")).join(" ");
}

const LAYOUTS = [
  ["nothing", "", ""],
  ["an empty array", "[]\n[\n]", ""],
  ["several on a line", `${good}${good} ${good},\u00a0${good},`, "1 1 1 1"],
  ["arrays one after another", `[${good},${good}][${good}]\n[${good}\n,${good}]`, "1 1 1 2 3"],
  ["a comment after an operation", `${good} # ${good}`, "1"],
  ["a comment inside an operation", pretty.replace("\n", "\n# {\n\n"), "1"],
  ["mixed line ends", `${good}\r${good}\r\n\n\r${good}`, "1 2 5"],
  ["braces on lines of their own", `{\n"x":\n{\n"account": 1\n},\n"transaction":\n${good.slice(15)}`, "1"],
  ["words", `to do: ${good}\n// ${good}\n[INFO] ${good}\n1,2,3\n${good}`, "1! 2! 3! 4! 5"],
  ["other values in an array", `[null, ${good}, "a,b", 5, [1], ${good}]`, "1! 1 1! 1! 1! 1"],
  ["a line cut in a value", `{"transaction": {"amount": 1\n"merchant": "A"}}\n${good}`, "1! 2! 3"],
  ["a cut line at the end", `${good}\n${cut}`, "1 2!"],
  ["cut lines in a row", `${cut}\n${cut}\n${good}`, "1! 2! 3"],
  ["a cut line, then a pretty one", `${cut}\n${pretty}`, "1! 2"],
  ["a line cut at a colon, then a good one", `{"transaction":\n${good}`, "1! 2"],
  ["a line cut at a colon, then pretty ones", `{"transaction":\n${pretty}\n${pretty}`, "1! 2 9"],
  ["a cut line, then one that starts with its id", `${cut}\n{"account-id": 1, ${good.slice(1)}`, "1! 2"],
  ["a cut line, then an array", `${cut}\n[${good}]`, "1! 2"],
  ["a cut file joined to another", `${cut}${good}\n{"transaction": {"merchant": "Fu${good}`, "1! 1 2! 2"],
  ["a lost brace in an array", `[${good.slice(0, -1)}, ${good}]`, "1! 1"],
  ["a lost quote in an array", `[${good.replace('"A"', '"A')}, ${good}]`, "1! 1"],
  ["a lost brace among ones that start with their id", `[${named.slice(0, -1)},${named},${named}]`, "1! 1 1"],
  ["an open list, then ones that start with their id", `{"deny-list": [\n${named},\n${named}`, "1! 2 3"],
  ["a wrapped update with a deny list", '{"update":\n{"account-id": 1, "deny-list": []}}', "1"],
  ["a lost first brace in an array", `[${good.slice(1)},${good},${good.slice(1)},${good}]`, "1! 1 1! 1"],
  ["junk between operations", `[${good},nul l,${good}];${good}`, "1 1! 1 1"],
  ["an array with a comment", `[ # March\n${good}\n]`, "2"],
  ["a wrapped operation that is cut off", `{"undo": ${good}`, "1!"],
  ["one brace too many", `${good}}\n${good}, "account-id": 5}\n${good}`, "1! 2! 3"],
  ["a pretty one that lost an inner brace", `${pretty.replace(": {", ":")}\n${pretty}`, "1! 8"],
  ["a pretty one that lost its first brace", `${pretty.slice(1)}\n${pretty}`, "2! 8"],
  ["a pretty one that lost its last brace", `${pretty.slice(0, -1)}\n${pretty}`, "1! 8"],
  ["a pretty one that lost a quote", `${pretty.replace('"A"', '"A')}\n${pretty}`, "1! 8"],
  ["a stray brace after a good one", `${pretty}\n}`, "1 8!"],
  ["64 levels, then 65", `${nested(64)}\n${nested(65)}\n${good}`, "1 2! 3"],
  ["deep nesting over many lines", `${'{"x":\n'.repeat(1000)}${good}`, "1! 1001"],
  ["a million brackets", `${"[".repeat(1e6)}\n${'{"x":'.repeat(1e5)}1\n${good}`, "1! 2! 3"],
];

for (const [name, text, expected] of LAYOUTS) {
  Deno.test(`layout: ${name}`, async () => assertEquals(await outline(text), expected));
}

Deno.test("a line may hold 16 MiB, and not a byte more", async () => {
  assertEquals(
    await outline(`${padded(MIB_16)}\r\n${padded(MIB_16 + 1)}\r\n${good}\n`, padded(MIB_16 + 1)),
    "1 2! 3 4!",
  );
  assertEquals(await outline(`${cut}\n${padded(MIB_16 + 9).slice(1)}\n}}\n${good}`), "1! 4");
  assertEquals(await outline(`${cut}\n${good.slice(0, 20)}${"x".repeat(MIB_16)}\n${good}`), "1! 2! 3");
});

Deno.test("an operation of many lines is refused once past 16 MiB, counted in bytes", async () => {
  const [refused, next, ...rest] = await read(
    `{"x": [\n${`"${"é".repeat(50_000)}",\n`.repeat(170)}1],\n${good.slice(1)}\n${good}`,
  );
  assertStringIncludes(refused.operation.error, "16 MiB");
  assertEquals([next.line, next.operation.amount, rest], [174, 1, []]);
});

Deno.test("each line has its own encoding", async () => {
  const line = (...name) => [...encode('{"deny-list": ["'), ...name, ...encode('"]}\r')];
  const inputs = await read(Uint8Array.from([0xef, 0xbb, 0xbf, ...line(0x80, 0xe9), ...line(...encode("€é"))]));
  assertEquals(inputs.map(({ operation }) => operation.denyList.names), [["€é"], ["€é"]]);
});

Deno.test("a replacement character in valid UTF-8 is no sign of another encoding", async () => {
  const [{ operation }] = await read('{"deny-list": ["é\ufffd"]}');
  assertEquals(operation.denyList.names, ["é\ufffd"]);
});

Deno.test("input split at any byte gives the same answers", async () => {
  const text = `\ufeff${JSON.stringify(account(9, { "deny-list": ["😀é"] }))}\r\n${good}\r\nx\r${pretty}\n`;
  const bigEndian = Uint8Array.from(text.split("").flatMap((unit) => [unit.charCodeAt(0) >> 8, unit.charCodeAt(0)]));
  const expected = await answersToChunks(text);
  assertEquals(await answersToChunks(bigEndian), expected);
  const saved = ["windows-1252", "utf-16le", "files-joined", "array"]
    .map((name) => Deno.readFileSync(`${ROOT}/testdata/input/${name}.in`));
  for (const bytes of [encode(text), bigEndian, ...saved]) {
    const whole = await answersToChunks(bytes);
    assertEquals(await answersToChunks(...Array.from(bytes, (byte) => Uint8Array.of(byte))), whole);
    for (let at = 0; at < bytes.length; at += Math.round(1 / SHARE)) {
      assertEquals(await answersToChunks(bytes.subarray(0, at), bytes.subarray(at)), whole);
    }
  }
});

Deno.test("random bytes crash nothing, approve nothing, and take no good operation with them", () => {
  const scraps = fc.constantFrom(...'{}[]":,\\#\n\r 1', '"transaction"', '"account":', "\ufeff", "null");
  const noise = fc.oneof(
    fc.uint8Array({ maxLength: 200 }),
    fc.array(scraps, { size: "medium" }).map((s) => s.join("")),
  );
  return forAll(3000, noise, async (noise) => {
    const all = await answersToChunks(`${JSON.stringify(account())}\n`, noise, `\n${good}`);
    assertEquals(all.at(-1), { account: { "active-card": true, "available-limit": 99 }, violations: [] });
    for (const { violations, error } of all.slice(1, -1)) {
      assertEquals(violations, ["invalid-operation"]);
      assert(!/\p{Cc}/u.test(error) && error.length < 600, error);
    }
  });
});

Deno.test("an operation cut anywhere gets one answer, and the next is whole", async () => {
  for (const broken of [good, pretty]) {
    for (const next of [good, pretty]) {
      for (let end = 1; end < broken.length; end++) {
        const start = broken.slice(0, end);
        assertEquals(await outline(`${start}\n${next}`), `1! ${start.split("\n").length + 1}`, start);
        if (broken === good && next === good) assertEquals(await outline(start + next), "1! 1", start);
      }
    }
  }
});
