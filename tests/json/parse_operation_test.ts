import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import fc from "fast-check";
import { parseOperation } from "../../src/json/parse_operation.ts";
import { parseTime } from "../../src/json/time.ts";
import { forAll, ODD_IDS } from "../support/generators.ts";
import { account, answers, buy, parse, START } from "../support/operations.ts";

/** A good transaction, with `fields` written last so that they count. */
const withFields = (fields) =>
  `{"transaction": {"merchant": "A", "amount": 1, "time": "2024-03-09T10:00Z", ${fields}}}`;

const ACCEPTED = [
  ['"amount": 20.0', "amount", 20],
  ['"amount": 2e1', "amount", 20],
  ['"amount": 20.00000000000000000', "amount", 20],
  ['"amount": "020"', "amount", 20],
  ['"amount": 9007199254740991', "amount", 2 ** 53 - 1],
  ['"AMOUNT": "1"', "amount", 1],
  ['"Account_ID": 7, "accountId": "7"', "accountId", 7],
  ['"transaction-id": 0', "transactionId", "0"],
  ['"mcc": "0742"', "mcc", 742],
  ['"country": " "', "country", undefined],
  ['"mcc": null', "mcc", undefined],
  ['"country": " br"', "country", "BR"],
  ['"merchant": " CAFE\\u0301\\u00a0"', "merchant", "café"],
  [`"merchant": "${"😀".repeat(1024)}"`, "merchant", "😀".repeat(1024)],
  ['"time": "2024-03-09T07:00:00-03:00"', "timeMs", START],
  ['"time": "2024-03-09T07:00:00-0300"', "timeMs", START],
  ['"time": "2024-03-09 07:00-03"', "timeMs", START],
  ['"time": "2024-03-09T15:30+05:30"', "timeMs", START],
  ['"time": "2024- 03- 09t10:00:00z"', "timeMs", START],
  ['"time": "20240309T100000Z"', "timeMs", START],
  ['"time": "2024-03-09T10:00:00.9999"', "timeMs", START + 999],
  ['"time": "2024-03-09T10:00:00,5Z"', "timeMs", START + 500],
  ['"time": "2024-02-29T00:00Z"', "timeMs", Date.UTC(2024, 1, 29)],
  ['"time": "0099-01-01T00:00Z"', "timeMs", Date.parse("0099-01-01T00:00Z")],
  ['"time": "2024-03-09T10:00Z[UTC]"', "timeMs", START],
  ['"time": "2024-03-09T12:00:00.1239+02:00[GMT+02:00]"', "timeMs", START + 123],
  ['"time": "2024-03-09T11:00:00[Europe/Paris]"', "timeMs", START],
  ['"time": "2024-03-09 07:00:00.5 -0300 -03"', "timeMs", START + 500],
  ['"time": "2024-03-09 11:00:00 +0100 CET m=+0.000012"', "timeMs", START],
  ['"time": "2024-03-09T09:59:60Z"', "timeMs", START - 1000],
  ['"time": "2024-03-08T24:00:00-10:00"', "timeMs", START],
  ['"time": "2024-02-29 24:00"', "timeMs", Date.UTC(2024, 2, 1)],
  ['"transaction-id": null', "transactionId", undefined],
  ['"merchant": "A  ’B"', "merchant", "a  ’b"],
  ['"country": "076"', "country", "076"],
  ['"time": 1709978400', "timeMs", START],
  ['"time": 1709978400.123', "timeMs", START + 123],
  ['"time": 1709978400123', "timeMs", START + 123],
  ['"time": 946684800', "timeMs", Date.UTC(2000, 0)],
  ['"time": 7258118399999', "timeMs", Date.UTC(2200, 0) - 1],
];

for (const [fields, key, value] of ACCEPTED) {
  Deno.test(`accepted: ${fields.slice(0, 50)}`, () => {
    const operation = parseOperation(withFields(fields));
    assertEquals([operation.error, operation[key]], [undefined, value]);
  });
}

const BAD_VALUES = {
  amount: ["0", "-1", "20.5", "9007199254740993", "20.0000000000000001", "1e400", "null", "true", "[1]"],
  "account-id": ["null", '""', "1.5", "-1", "9007199254740992", "{}"],
  "transaction-id": ['""', "false"],
  merchant: ['""', '" "', "5", "null"],
  mcc: ['"casino"', "10000"],
  country: ["{}"],
  time: [
    '"2023-02-29T10:00Z"',
    '"2024-13-01T10:00Z"',
    '"2024-01-00T10:00Z"',
    '"2024-03-09"',
    '"02/03/2019"',
    '"2024-03-09T24:01Z"',
    '"2024-03-09T24:00:00.5Z"',
    '"2024-03-09T10:00:61Z"',
    '"2023-02-29T24:00Z"',
    '"2024-03-09 10:00 CET"',
    '"2024-03-09 10:00:00 UTC +0300"',
    '"2024-03-31T02:30[Europe/Paris]"',
    '"2024-03-09T10:00+05:00[!Europe/Paris]"',
    '"2024-03-09T10:60Z"',
    '"2024-03-09T10:00+24:00"',
    "20240309",
    "946684799",
    "7258118400000",
  ],
};
BAD_VALUES.amount.push('"1.000"', '"1,000"', '"20.0"', '" 20"', '""');

for (const [field, values] of Object.entries(BAD_VALUES)) {
  Deno.test(`a bad ${field} is refused with what was expected and what came`, () => {
    for (const value of values) {
      const { error } = parseOperation(withFields(`"${field}": ${value}`));
      assertMatch(error ?? value, new RegExp(`^${field} must be .+, got ${RegExp.escape(value)}$`));
    }
  });
}

const REFUSED = [
  [withFields('"Amount": 2'), "amount must have one value, got 1 and 2"],
  [withFields(`"merchant": "${"x".repeat(1025)}"`), `1,024 characters, got "${"x".repeat(59)}…`],
  [withFields(`"account-id": "${"x".repeat(1025)}"`), "account-id must be"],
  [withFields('"amount": "\\u001b[2J\u009b\u202e"'), 'got "\\u001b[2J\\u009b\\u202e"'],
  ['{"account-id": 1, "reversal": {"account-id": 2, "transaction-id": 1}}', "account-id must have one value"],
  ['{"account": {"account-id": 1, "id": 2}}', "id must have one value, got 2 and 1"],
  ['{"account": {"id": null, "active-card": true, "available-limit": 1}}', "id must be"],
  ['{"account": {"active-card": "yes", "available-limit": 1}}', 'active-card must be true or false, got "yes"'],
  ['{"account": {"active-card": true, "available-limit": -1}}', "available-limit must be"],
  ['{"account": {}, "transaction": {}}', 'one operation, got ["account","transaction"]'],
  ['{"transaction": []}', "transaction must be a JSON object, got []"],
  ['{"constructor": {}, "__proto__": {}}', "expected an operation"],
  ['{"update": {}}', "update must set"],
  ['{"update": {"active-card": null}}', "update must set"],
  ['{"allow-list": {"active": true}, "activeCard": false}', 'got "activeCard" beside allow-list'],
  ['{"deny-list": [], "allow-listed": false}', 'got "allow-listed" beside deny-list'],
  ['{"debit": {}, "settlement": {}}', 'one operation, got ["debit","settlement"]'],
  ['{"debit": {"transaction-id": 1, "amount": 5, "time": 1709978400, "for": 1}}', 'got "for"'],
  ['{"settlement": {"transaction-id": 1, "amount": "4.20"}}', '(send cents), got "4.20"'],
  ['{"settlement": {"transaction-id": 1, "amount": null}}', "amount must be"],
  ['{"reversal": {"transaction-id": 1, "amount": 5}, "amount": 6}', "amount must have one value"],
  ['{"reversal": {"transaction-id": null}, "transaction-id": null}', "transaction-id must be"],
  ['{"update": {"active-card": false, "available-limit": 5}}', 'got "available-limit"'],
  ['{"allow-list": {"active": true, "for": "ever"}}', 'got "for"'],
  ['{"reversal": {"transaction-id": 1, "amout": 5}}', 'got "amout"'],
  ['{"credit": {"amount": 5, "time": 1709978400}}', "transaction-id is missing"],
  ['{"deny-list": [1e400]}', 'got ["1e400"]'],
  ['{"deny-list": ["A", ""]}', "deny-list must be"],
  [JSON.stringify({ "deny-list": Array(1001).fill("A") }), "at most 1,000"],
  ['{"account": ', "expected JSON"],
  [withFields('"mcc": 1,'), '\\"mcc\\": 1,}}" (Expected'],
  ['{"account":\u00a0{}}', "'\\u00a0'"],
  ['{\0"\0a\0', "save UTF-16 with a byte-order mark"],
  ["[".repeat(1e5) + "]".repeat(1e5), "an operation must"],
];

for (const [text, message] of REFUSED) {
  Deno.test(`refused: ${message.slice(0, 50)}`, () => assertStringIncludes(parseOperation(text).error, message));
}

Deno.test("an id beside counts only where there is none inside", () => {
  const idOf = (inside, beside) =>
    parse({ ...buy(1, 0, { "transaction-id": inside }), transactionId: beside }).transactionId;
  assertEquals([idOf("a", "b"), idOf("a", {}), idOf(null, "b"), idOf(undefined, 7)], ["a", "a", "b", "7"]);
});

Deno.test("a null operation or setting is absent", () => {
  const line = (credit, card) => `{"update": {"allow-listed": true}, "credit": ${credit}, "active-card": ${card}}`;
  assertEquals(parseOperation(line(null, null)).kind, "update");
  assertStringIncludes(parseOperation(line("{}", null)).error, "expected one operation");
  assertStringIncludes(parseOperation(line(null, false)).error, "a setting must be inside");
});

Deno.test("a deny list may hold 1,000 merchants", () => {
  assertEquals(parse({ "deny-list": Array(1000).fill("A") }).denyList.names.length, 1000);
});

Deno.test("only activeCard and ActiveCard make an account answer in camelCase", () => {
  const keys = (spelling) =>
    Object.keys(
      answers([{ account: { [spelling]: "TRUE", availableLimit: 1, allow_listed: false, denylist: [] } }])[0].account,
    );
  for (const spelling of ["activeCard", "ActiveCard"]) {
    assertEquals(keys(spelling), ["activeCard", "availableLimit", "allowListed", "denyList"]);
  }
  for (const spelling of ["activecard", "ACTIVE_CARD", "Active-Card"]) {
    assertEquals(keys(spelling), ["active-card", "available-limit", "allow-listed", "deny-list"]);
  }
});

Deno.test("odd ids are ordinary ids", () => {
  const ids = [...ODD_IDS, "\n\u009b\ud800"];
  const all = answers([
    ...ids.map((id) => account(50, { id })),
    ...ids.map((id, n) => buy(n + 1, 0, { "account-id": id })),
  ]);
  assertEquals(
    all.slice(ids.length).map(({ account }) => [account.id, account["available-limit"]]),
    ids.map((id, n) => [id, 49 - n]),
  );
});

Deno.test("every time that Date writes is read back", () =>
  forAll(3000, fc.date({ min: new Date("0000-01-01"), max: new Date("9999-12-31"), noInvalidDate: true }), (date) => {
    const text = date.toISOString();
    assertEquals([text, text.replace("Z", "+00:00")].map(parseTime), [+date, +date]);
    const monthEnd = text.replace(/-\d\dT/, "-29T");
    assertEquals(parseTime(monthEnd) !== undefined, new Date(monthEnd).getUTCDate() === 29);
  }));

Deno.test("a usual time with one character changed is read as it is after a blank, which takes the general way", () => {
  const usual = [
    "2024-02-29T23:59:59",
    "1969-12-31 00:10:09Z",
    "0000-01-01T12:00:00.123Z",
    "2100-02-28T19:30:45.123456789",
  ];
  for (const text of usual) {
    assert(parseTime(text) !== undefined, text);
    for (let at = 0; at <= text.length; at++) {
      for (const char of ["", ..."0123469/:-+.,TZtz \u0130\u0660"]) {
        const changed = text.slice(0, at) + char + text.slice(at + 1);
        assertEquals(parseTime(changed), parseTime(" " + changed), changed);
      }
    }
  }
});
