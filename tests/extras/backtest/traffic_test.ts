// Backtests three public card files, which are not in the project. TRAFFIC names their folder.
import { assertEquals } from "@std/assert";
import { run } from "../../support/program.ts";

const folder = Deno.env.get("TRAFFIC");
const two = (digits) => digits.padStart(2, "0");

/** For each file: how to read a row, and the figures in the folder's README, which come from another calculation. */
const FILES = {
  tabformer: {
    published: [19313, 2, 278, 276, 14089569, 25, 3],
    read: (row) => ({
      card: `${row.User}/${row.Card}`,
      time: `${row.Year}-${two(row.Month)}-${two(row.Day)}T${row.Time}`,
      merchant: row["Merchant Name"],
      amount: row.Amount.replace("$", ""),
      fraud: row["Is Fraud?"] === "Yes",
    }),
  },
  sparkov: {
    published: [2001, 0, 70, 70, 2562562, 0, 0],
    read: (row) => ({
      card: row.cc_num,
      time: row.trans_date_trans_time.replace(" ", "T"),
      merchant: row.merchant,
      amount: row.amt,
      fraud: row.is_fraud === "1",
    }),
  },
  birmingham: {
    published: [5059, 0, 274, 274, 30386283, undefined, undefined],
    hasDatesOnly: true,
    read: (row) => ({ card: row["CARD NUMBER"], time: `${row["TRANS DATE"]}T00:00`, amount: row["BILLING GROSS AMT"] }),
  },
};

function rowsOf(name, read) {
  const [head, ...lines] = Deno.readTextFileSync(`${folder}/${name}.csv`).trim().split(/\r?\n/)
    .map((line) => line.split(/,(?=(?:[^"]*"[^"]*")*[^"]*$)/));
  return lines.map((cells) => read(Object.fromEntries(head.map((header, n) => [header, cells[n]]))))
    .map((row) => ({ ...row, ms: Date.parse(`${row.time}Z`), amount: Math.round(row.amount * 100) }))
    .filter(({ amount }) => amount !== 0).sort((a, b) => a.ms - b.ms);
}

const total = (rows) => rows.reduce((sum, { amount }) => sum + Math.abs(amount), 0);
const cardsIn = (rows) => new Set(rows.map(({ card }) => card)).size;

/** Gives the purchases that the built-in rules and a daily cap decline. */
function declinedOf(purchases, cap, hasDatesOnly) {
  return [...Map.groupBy(purchases, ({ card }) => card).values()].flatMap((own) => {
    let approved = [];
    return own.filter((row) => {
      approved = approved.filter(({ ms }) => row.ms - ms <= 86_400_000);
      const near = hasDatesOnly ? [] : approved.filter(({ ms }) => row.ms - ms <= 120_000);
      const today = approved.filter(({ time }) => time.slice(0, 10) === row.time.slice(0, 10));
      const isDoubled = near.some(({ merchant, amount }) => merchant === row.merchant && amount === row.amount);
      if (near.length >= 3 || isDoubled || total([...today, row]) > cap) return true;
      approved.push(row);
    });
  });
}

for (const [name, { published, read, hasDatesOnly }] of Object.entries(FILES)) {
  Deno.test(`${name}.csv gives the figures of a naive calculation`, { ignore: !folder }, async () => {
    const args = `backtest --json --policy policy.yaml --columns ${name}.yaml --sweep daily-spend ${name}.csv`;
    const report = JSON.parse((await run(args.split(" "), "", { cwd: folder })).stdout);
    const { baseline, policy, fraud, sweep, "newly-declined": newly, read: { files: _, ...wasRead } } = report;
    assertEquals(
      [report.transactions, baseline.declined, policy.declined, newly.count, policy["declined-amount"]]
        .concat([fraud?.count, fraud?.policy.caught]),
      published,
    );

    const rows = rowsOf(name, read);
    const [purchases, refunds] = [1, -1].map((sign) => rows.filter(({ amount }) => Math.sign(amount) === sign));
    assertEquals({ ...wasRead, "left-out": undefined }, {
      accounts: cardsIn(rows),
      first: new Date(rows[0].ms).toISOString(),
      last: new Date(rows.at(-1).ms).toISOString(),
      purchases: { count: purchases.length, amount: total(purchases) },
      refunds: { count: refunds.length, amount: total(refunds) },
      "left-out": undefined,
    });

    const declined = (cap) => declinedOf(purchases, cap, hasDatesOnly);
    const goodAmount = (rows) => fraud && total(rows.filter(({ fraud }) => !fraud));
    const [before, after] = [declined(Infinity), declined(50_000)];
    assertEquals(
      [newly.accounts, report["newly-approved"].accounts],
      [cardsIn(after.filter((row) => !before.includes(row))), cardsIn(before.filter((row) => !after.includes(row)))],
    );
    assertEquals(
      [fraud?.baseline, fraud?.policy].map((side) => side?.["good-declined-amount"]),
      [before, after].map(goodAmount),
    );
    assertEquals(
      sweep.values.map((step) => [step.declined, step["declined-amount"], step["good-declined-amount"]]),
      sweep.values.map(({ value }) => declined(value)).map((rows) => [rows.length, total(rows), goodAmount(rows)]),
    );
  });
}
