import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { formatAnswer, Ledger } from "../../../src/mod.ts";
import { forAll, policy, policyWithControls, streamWithControls } from "../../support/generators.ts";
import { modelAnswers } from "../../support/model.ts";
import { account, answers, at, buy, DAY, jsonLines, parse, withoutErrors } from "../../support/operations.ts";
import { rulesOf } from "../../support/policies.ts";
import { run, withFiles } from "../../support/program.ts";

const POLICY = `{fields: [channel], rules: [
  {violation: monthly, max-total: 50, per: month, per-account: true},
  {violation: large, max-amount: 90},
  {violation: shops, allow-only: merchant},
  {violation: categories, block: mcc},
  {violation: "off", block: channel, enabled: false},
  {violation: constructor, max-count: unlimited, per: day, per-account: true},
  {violation: "10", block: country},
  {violation: "9", block: country}]}`;
const set = (controls) => ({ update: { controls } });
const last = (operations, policy = POLICY) => answers(operations, rulesOf(policy)).at(-1);

Deno.test("streams with changing controls and inquiries equal the model's answers", async () => {
  const seen = new Set();
  await forAll(300, streamWithControls, policyWithControls, (stream, policy) => {
    const actual = withoutErrors(answers(stream, rulesOf(policy), true));
    assertEquals(actual, modelAnswers(stream, policy, true));
    for (const { violations } of actual) for (const violation of violations) seen.add(violation);
  });
  assertEquals([...seen].filter((violation) => violation.startsWith("own-")).length, 8);
});

Deno.test("they do where no rule takes a control", () =>
  forAll(60, streamWithControls, policy, (stream, policy) => {
    assertEquals(withoutErrors(answers(stream, rulesOf(policy))), modelAnswers(stream, policy));
  }));

for (
  const [controls, message] of [
    [{ montly: 1 }, 'no rule in force takes the control "montly"; did you mean monthly?'],
    [{ ["__proto__"]: 1 }, "the controls are monthly, shops, categories"],
    [{ large: 1 }, "its rule lacks per-account: true"],
    [{ off: [] }, 'no rule in force takes the control "off"'],
    [{ monthly: 1.5 }, "the control monthly must be a whole number of at least 0 (send cents), got 1.5"],
    [{ monthly: "unlimited" }, "must be a whole number"],
    [{ monthly: 2 ** 53 }, "and at most 2^53 - 1"],
    [{ shops: "Deli" }, 'the control shops must be a list of at most 1,000 values, got "Deli"'],
    [{ shops: Array(1001).fill("a") }, "at most 1,000 values"],
    [{ shops: ["a".repeat(1025)] }, "up to 1,024 characters"],
    [{ shops: [" "] }, "text that is not blank"],
    [{ shops: [null] }, "got null"],
    [{ shops: [{ contains: "a" }] }, "a plain number, got {"],
    [{ categories: [79950] }, "each value is a number from 0 to 9999, got 79950"],
    [[], "controls must be an object"],
  ]
) {
  Deno.test(`a bad control makes the whole operation invalid: ${message}`, () => {
    const update = { update: { "active-card": false, controls } };
    const [refused, created, updated, bought] = answers(
      [account(9, { controls }), account(), update, buy(1)],
      rulesOf(POLICY),
    );
    for (const { error } of [refused, updated]) assertStringIncludes(error, message);
    assertEquals([created.violations, bought.violations], [[], []]);
  });
}

Deno.test("controls beside an operation are refused where they would matter, and else ignored", () => {
  for (const operation of [account(), { update: { "active-card": true } }]) {
    const stream = [account(), { ...operation, Controls: { monthly: 1 } }];
    assertStringIncludes(last(stream).error, "controls must be inside");
    assertEquals(last(stream, "rules: []").error, undefined);
  }
  assertStringIncludes(last([account(), { ...set({ shops: [] }), controls: { monthly: 1 } }]).error, "must be inside");
});

Deno.test("where no rule takes a control, an account's are ignored, and an update can only remove them", () => {
  for (const controls of [{ monthly: 1 }, "strict", [1], null]) {
    assertEquals(answers([account(9, { controls })]), answers([account(9)]));
  }
  assertStringIncludes(answers([account(), set({ monthly: 1 })])[1].error, "no rule in force takes one");
});

Deno.test("controls come last, sorted by name, as they were written", () => {
  const controls = { shops: ["B\u202e", 7], monthly: "020", 9: [], 10: [], constructor: 0 };
  const creation = parse({ account: { activeCard: true, availableLimit: 1, controls, denyList: [] } });
  assertStringIncludes(
    formatAnswer(new Ledger(rulesOf(POLICY)).decide(creation), creation),
    '"denyList": [], "controls": {"10": [], "9": [], "constructor": 0, "monthly": "020", "shops": ["B\\u202e", 7]}}',
  );
});

Deno.test("a control outlives its rule, and declines under a rule of another kind", () => {
  const ledger = new Ledger([]);
  let day = 0;
  const under = (keys, operation = buy(9, day++ * DAY)) => {
    ledger.rules = rulesOf(`rules: [${keys && `{violation: own, ${keys}}`}]`);
    return ledger.decide(parse(operation)).violations;
  };
  const CAP = "max-amount: 50, per-account: true";
  under(CAP, account(999, { controls: { own: 5 } }));
  assertEquals([CAP, "", "max-amount: 50", CAP, "block: mcc"].map((keys) => under(keys)), [["own"], [], [], ["own"], [
    "own",
  ]]);

  under("allow-only: merchant", set({ own: ["A"] }));
  const others = [CAP, "max-count: 9, per: day, per-account: true", "block: mcc", "allow-only: merchant"];
  assertEquals(others.map((keys) => under(keys)), [["own"], ["own"], ["own"], []]);
  under("", set({ own: null }));
  assertEquals([under(CAP), ledger.account().controls], [[], undefined]);
  assertEquals(structuredClone(ledger.account()), ledger.account());
});

Deno.test("an inquiry is ignored beside any other operation, and needs a time", () => {
  const inquiry = { time: at(0) };
  const others = [buy(1), { debit: { "transaction-id": 1, amount: 1, time: at(0) } }, { "deny-list": [] }];
  for (const other of others) assertEquals(parse({ inquiry, ...other }), parse(other));
  assertMatch(parse({ inquiry: {} }).error, /^time is missing/);
});

Deno.test("in a backtest, a control that only one side takes is not bad input", () =>
  withFiles({ none: "rules: []", own: POLICY }, async (cwd) => {
    const input = jsonLines([
      account(999, { controls: { shops: ["A"] } }),
      set({ monthly: 5 }),
      buy(9),
      set({ typo: 1 }),
    ]);
    for (const [baseline, policy, changed] of [["none", "own", "newly-declined"], ["own", "none", "newly-approved"]]) {
      const args = ["backtest", "--json", "--baseline", baseline, "--policy", policy];
      const { stdout, stderr } = await run(args, input, { cwd });
      const report = JSON.parse(stdout);
      assertEquals([report.invalid, report[changed].lines], [1, [3]]);
      assertMatch(stderr, /^authorize: line 4: no rule in force takes the control "typo"/);
      assert(
        stderr.includes("categories applies only to cards that have its control") && !stderr.includes("shops applies"),
      );
    }
  }));

Deno.test("an account has at most 1,000 controls, and one may take the place of another", () => {
  const policy = "rules: [{violation: most, max-amount: 5, per-card: true}]";
  const cards = (count) => Object.fromEntries(Array.from({ length: count }, (_, n) => [`most/c${n}`, n]));
  const operations = [
    account(9, { controls: cards(1001) }),
    account(9, { controls: cards(1000) }),
    set({ "most/new": 1 }),
    set({ "most/new": 1, "most/C0": null }),
  ];
  const tooMany = (line) => `line ${line}: an account may have at most 1,000 controls, got 1001`;
  assertEquals(answers(operations, rulesOf(policy)).map(({ error }) => error), [
    tooMany(1),
    undefined,
    tooMany(3),
    undefined,
  ]);
  assertStringIncludes(last([account(), set({ "monthly/c1": 1 })]).error, "its rule lacks per-card: true");
});
