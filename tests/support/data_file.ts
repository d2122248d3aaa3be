import { assertEquals } from "@std/assert";
import { account, buy } from "./operations.ts";
import { run } from "./program.ts";

export const SERVE = ["serve", "--data", "cards.db"];

export const limitOf = ({ text }) => JSON.parse(text).account["available-limit"];
export const purchase = (id, n, more) => buy(1, n * 1000, { "account-id": id, "transaction-id": `t${n}`, ...more });
export const opening = (id, more) => account(1e6, { id, "allow-listed": true, ...more });

export async function records(cwd, ...args) {
  const { code, stdout } = await run(["export", "--answers", ...args, "cards.db"], "", { cwd });
  assertEquals(code, 0);
  return stdout.split("\n").slice(0, -1).map((line) => JSON.parse(line));
}
