import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { authorize } from "../../src/core/authorize.ts";
import { VIOLATIONS } from "../../src/core/decision.ts";
import { windowRule } from "../../src/core/window_rule.ts";
import { windowsHolding } from "../../src/core/windows_holding.ts";
import { formatAnswer } from "../../src/json/format_answer.ts";
import { anyStream, forAll, PACES, streams } from "../support/generators.ts";
import { modelAnswers, MODELLED } from "../support/model.ts";
import { answers, MINUTE, parse, RULES, withoutErrors } from "../support/operations.ts";

const bodyOf = (operation) =>
  operation.transaction ?? operation.credit ?? operation.debit ?? operation.reversal ?? operation.settlement;

Deno.test("answers equal the model's, and every violation is met on the way", async () => {
  const met = new Set();
  await forAll(600, anyStream, (stream) => {
    const expected = modelAnswers(stream);
    assertEquals(withoutErrors(answers(stream)), expected);
    for (const { violations } of expected) for (const violation of violations) met.add(violation);
  });
  assertEquals(met, new Set([...MODELLED, ...VIOLATIONS.filter((name) => name !== "history-full")]));
});

for (const pace of ["days", "weeks", "crowded"]) {
  Deno.test(`long streams (${pace}) equal the model's`, () =>
    forAll(15, streams({ pace: PACES[pace], length: 800, withIds: pace !== "days" }), (stream) => {
      assertEquals(answers(stream), modelAnswers(stream));
    }));
}

function deepFreeze(value) {
  if (Object(value) === value && !Object.isFrozen(value)) Object.values(Object.freeze(value)).forEach(deepFreeze);
  return value;
}

Deno.test("authorize changes no argument, and an old account decides as it did", () =>
  forAll(
    30,
    fc.constantFrom("crowded", "days").chain((pace) => streams({ pace: PACES[pace], length: 300 })),
    (stream) => {
      const rules = deepFreeze(RULES);
      const operations = stream.map((operation) => deepFreeze(parse(operation)));
      const states = [undefined];
      const firstTime = operations.map((operation) => {
        const decision = authorize(deepFreeze(states.at(-1)), operation, rules, true);
        states.push(decision.account);
        return formatAnswer(decision, operation);
      });
      for (let n = operations.length - 1; n >= 0; n--) {
        authorize(states[n], operations.at(-n), rules); // Another future of the same past.
        assertEquals(formatAnswer(authorize(states[n], operations[n], rules, true), operations[n]), firstTime[n]);
      }
    },
  ));

Deno.test("the limit is always the start, plus credits, minus debits and current totals", () =>
  forAll(200, fc.oneof(streams(), streams({ pace: PACES.days })), (stream) => {
    let moved = BigInt(stream[0].account["available-limit"]);
    const totals = new Map();
    answers(stream).forEach(({ account, violations, replayed }, n) => {
      const { transaction, credit, debit, reversal, settlement } = violations.length > 0 || replayed ? {} : stream[n];
      const purchase = transaction ?? settlement ?? reversal;
      if (purchase) totals.set(String(purchase["transaction-id"] ?? `line ${n}`), reversal ? 0 : purchase.amount);
      moved += BigInt(credit?.amount ?? 0) - BigInt(debit?.amount ?? 0);
      const spent = totals.values().reduce((sum, total) => sum + BigInt(total), 0n);
      assertEquals(BigInt(account["available-limit"]), moved - spent);
    });
  }));

Deno.test("sending an approved operation with an id twice equals sending it once", () =>
  forAll(200, anyStream, (stream) => {
    const once = withoutErrors(answers(stream));
    const isSafe = (n) => once[n].violations.length === 0 && bodyOf(stream[n])?.["transaction-id"] !== undefined;
    assertEquals(
      withoutErrors(answers(stream.flatMap((operation, n) => isSafe(n) ? [operation, operation] : [operation]))),
      once.flatMap((answer, n) => isSafe(n) ? [answer, { ...answer, replayed: true }] : [answer]),
    );
  }));

Deno.test("one account never changes another's answers", () =>
  forAll(200, streams({ ids: ["mine", "b", "c"], pace: PACES.days }), (stream) => {
    const isMine = (_, n) => JSON.stringify(stream[n]).includes('"mine"');
    assertEquals(answers(stream).filter(isMine), answers(stream.filter(isMine)));
  }));

Deno.test("a rule on windowsHolding decides as windowRule does", () => {
  const [violation, windowMs] = ["cap", 2 * MINUTE];
  const isBroken = (account, transaction) =>
    windowsHolding(account, transaction, windowMs).some((all) => all.length > 2);
  return forAll(100, streams(), (stream) =>
    assertEquals(
      answers(stream, [{ violation, windowMs, isBroken }]),
      answers(stream, [windowRule({ violation, measure: "count", max: 2, windowMs })]),
    ));
});
