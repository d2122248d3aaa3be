import project from "../../../../deno.json" with { type: "json" };
import { FIELD_LIST } from "../../../json/fields.ts";
import { DENY_LIST, ID, LIMIT, NAME } from "../../../json/values.ts";
import { DEFAULT_LIMIT, PAGE_LIMIT } from "./pages.ts";

const ref = (name: string): object => ({ $ref: `#/components/schemas/${name}` });
const listOf = (items: object): object => ({ type: "array", items });
/** Every object is open: requests may have a policy's own fields, and answers may gain keys in later releases. */
const object = (required: string[], properties: object): object => ({
  type: "object",
  required,
  properties,
  additionalProperties: true,
});
const content = (type: string, schema: object, example: unknown): object => ({
  content: { [type]: { schema, example } },
});
const json = (name: string, example: unknown): object => content("application/json", ref(name), example);
const failure = (description: string): object => ({ description, ...json("Error", { error: description }) });

const [string, boolean] = [{ type: "string" }, { type: "boolean" }];
const [name, id, denyList, money] = [NAME, ID, DENY_LIST, LIMIT].map((value) => value.schema);
const int64 = { type: "integer", format: "int64" };
const controls = {
  type: "object",
  description: "The account's own limits and lists, each under the name of a rule that takes one, or RULE/CARD.",
  additionalProperties: {
    anyOf: [{ ...money, ...int64 }, string, { ...denyList, items: { type: ["string", "number", "boolean"] } }],
  },
};
const kebab = {
  "active-card": boolean,
  "available-limit": int64,
  "allow-listed": boolean,
  "deny-list": denyList,
  controls,
};
const camel = { activeCard: boolean, availableLimit: int64, allowListed: boolean, denyList };
const fields = Object.fromEntries(FIELD_LIST.map((field) => [field.key, field.value.schema]));

const shownAccount = {
  description: "Empty if there is no account. Its keys are in camelCase if it was created so.",
  ...object([], { id, ...kebab, ...camel }),
};
const reasons = listOf(object(["violation"], { violation: string, observed: int64, limit: int64, "retry-at": string }));

const schemas = {
  Account: object(["account"], {
    account: object(["active-card", "available-limit"], { id, ...kebab, "available-limit": { ...money, ...int64 } }),
  }),
  Transaction: object(["transaction"], {
    transaction: object(
      FIELD_LIST.filter((field) => field.absent === "never").map((field) => field.key),
      { ...fields, amount: { ...fields.amount, ...int64 }, "card-id": id },
    ),
  }),
  Answer: object(["account", "violations"], {
    account: shownAccount,
    violations: listOf(string),
    replayed: { ...boolean, const: true },
    shadow: listOf(string),
    reasons,
    allowances: listOf(
      object(["violation", "limit", "left"], { violation: string, limit: int64, left: int64, "resets-at": string }),
    ),
    error: string,
  }),
  Accounts: object(["accounts", "next"], {
    accounts: listOf(shownAccount),
    next: { type: ["string", "integer", "null"] },
  }),
  Decisions: object(["decisions", "next"], {
    decisions: listOf(object(["number", "received", "policy", "operation", "answer"], {
      number: int64,
      received: string,
      policy: string,
      operation: { type: "object" },
      answer: ref("Answer"),
      merchant: string,
      reasons,
    })),
    next: { ...int64, type: ["integer", "null"] },
  }),
  Error: object(["error"], { error: string }),
};

const account = { id: "a1", "active-card": true, "available-limit": 100 };
const transaction = { "account-id": "a1", merchant: "Kiosk", amount: 20, time: "2024-03-09T10:00:00.000Z" };
const created = { account, violations: [] };
const charged = { account: { ...account, "available-limit": 80 }, violations: [] };
const inquired = { ...created, allowances: [{ violation: "high-frequency-small-interval", limit: 3, left: 3 }] };
const refused = (violation: string, error: string): object =>
  json("Answer", { account: {}, violations: [violation], error });
const lines = (type: string, description: string, example: object): object =>
  content(type, { ...string, description }, JSON.stringify(example) + "\n");

const query = (name: string, description: string, schema: object): object => ({
  name,
  in: "query",
  description,
  schema,
});
const explain = query("explain", "Adds reasons.", boolean);
const pageLimit = query("limit", "The most items on a page.", { ...PAGE_LIMIT.schema, default: DEFAULT_LIMIT });
const badPage = { 400: failure("a parameter is invalid"), 501: failure("this server's store cannot give the list") };
const key = {
  name: "Idempotency-Key",
  in: "header",
  description: "Stands for a missing transaction-id.",
  schema: name,
};
const guarded = {
  401: failure("the token is missing or wrong"),
  403: failure("the Host or Origin is not this machine"),
};
const unavailable = {
  503: failure("the server is stopping, has too many uploads under way, or cannot reach or keep its accounts"),
};
const notFound = {
  ...guarded,
  404: { description: "No such account.", ...refused("account-not-initialized", "no such account") },
  ...unavailable,
};
const idInPath = { name: "id", in: "path", required: true, schema: name, example: "a1" };

const post = (
  operationId: string,
  summary: string,
  parameters: object[],
  request: object,
  response: object,
): object => ({
  post: {
    operationId,
    summary,
    parameters,
    requestBody: { required: true, ...request },
    responses: {
      200: { description: "Decided, with or without violations.", ...response },
      400: { description: "Invalid; nothing changed.", ...refused("invalid-operation", "line 1: amount is missing") },
      ...guarded,
      408: failure("the body did not arrive in time"),
      413: failure("the body is too large"),
      ...unavailable,
    },
  },
});
const postAccount = (operationId: string): object =>
  post(operationId, "Create an account", [], json("Account", { account }), json("Answer", created));
const postTransaction = (operationId: string): object =>
  post(
    operationId,
    "Authorize a transaction",
    [explain, key],
    json("Transaction", { transaction }),
    json("Answer", charged),
  );
const get = (operationId: string, summary: string, body: object, responses: object, more: object = {}): object => ({
  get: { operationId, summary, responses: { 200: { description: summary, ...body }, ...responses }, ...more },
});

export const OPENAPI = {
  openapi: "3.1.0",
  info: {
    title: "authorize",
    version: project.version,
    description: "A card-transaction authorizer. Requests may use other spellings too, such as camelCase keys.",
  },
  security: [{}, { token: [] }],
  paths: {
    "/accounts": {
      ...postAccount("createAccount"),
      ...get("listAccounts", "A page of the accounts", json("Accounts", { accounts: [account], next: null }), {
        ...badPage,
        ...guarded,
        ...unavailable,
      }, {
        parameters: [pageLimit, query("after", "The `next` of the page before.", string)],
      }),
    },
    "/autorizador/cuenta": postAccount("crearCuenta"),
    "/transactions": postTransaction("authorizeTransaction"),
    "/autorizador/autorizacion": postTransaction("autorizarTransaccion"),
    "/operations": post(
      "decideOperations",
      "Decide any operations, in order",
      [explain],
      // Generated clients would put a text in quotes if its type had "json" in it.
      lines("text/plain", "Operations, as a file would hold them: updates of controls and inquiries too.", { account }),
      lines("application/x-ndjson", "One Answer a line.", created),
    ),
    "/accounts/{id}": get("getAccount", "The account as it is now", json("Answer", created), notFound, {
      parameters: [idInPath],
      description: "GET /accounts?id=ID gives the same, for the ids . and .. too.",
    }),
    "/accounts/{id}/allowances": get("getAllowances", "What each cap still allows", json("Answer", inquired), {
      400: { description: "The time is invalid.", ...refused("invalid-operation", "line 1: time must be…") },
      ...notFound,
    }, {
      parameters: [
        idInPath,
        query("time", "The server's clock by default.", string),
        query("card-id", "Adds the caps that are per card.", string),
      ],
    }),
    "/accounts/{id}/decisions": get(
      "listDecisions",
      "A page of an account's records, newest first",
      json("Decisions", { decisions: [], next: null }),
      { ...badPage, ...notFound },
      {
        parameters: [
          idInPath,
          pageLimit,
          query("before", "The `next` of the page before.", int64),
          query("declined", "Only those with a violation.", boolean),
          query("card-id", "Only those of one card.", string),
        ],
      },
    ),
    "/health": get(
      "getHealth",
      "Ready to decide",
      content("application/json", object(["status"], { status: { const: "ok" } }), { status: "ok" }),
      { 403: guarded[403], ...unavailable },
      { security: [] },
    ),
    "/metrics": get(
      "getMetrics",
      "Prometheus text",
      content("text/plain", string, "authorize_decisions_total…"),
      guarded,
    ),
    "/openapi.json": get(
      "getOpenApi",
      "This document",
      content("application/json", object(["paths"], {}), { paths: {} }),
      guarded,
    ),
  },
  components: { schemas, securitySchemes: { token: { type: "http", scheme: "bearer" } } },
};
