import { account } from "./operations.ts";
import { fromSource } from "./program.ts";

export const CAPPED = fromSource("--v8-flags=--max-old-space-size=150,--max-semi-space-size=4,--expose-gc");
export const large = (id) =>
  account(100, { id, "deny-list": Array.from({ length: 300 }, (_, n) => `${n} `.padEnd(1000, "X")) });
