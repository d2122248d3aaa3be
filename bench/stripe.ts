// The section of the benchmark for `POST /stripe`.
import { createHmac } from "node:crypto";
import { startListener } from "../scripts/processes.ts";
import { ENV, Purchase, SECRET, TOKEN } from "../tests/support/stripe.ts";
import { inTurn, PROGRAM, report, times } from "./measure.ts";
import { wrk } from "./servers.ts";
import { spaced, usual, writeLines } from "./workload.ts";

const ACCOUNTS = 1000;

function signedRequest(n: number): { signature: string; body: string } {
  const purchase = new Purchase(
    `iauth_${crypto.randomUUID()}`,
    `ic_${n * 7919 % ACCOUNTS}`,
    `a${n * 7919 % ACCOUNTS}`,
    1_704_067_200 + n,
  );
  const [body, now] = [JSON.stringify(purchase.request(1 + n % 499)), Math.floor(Date.now() / 1000)];
  return { signature: `t=${now},v1=${createHmac("sha256", SECRET).update(`${now}.${body}`).digest("hex")}`, body };
}

export async function fromStripe(folder: string): Promise<void> {
  async function withServer<T>(use: (url: string) => Promise<T>): Promise<T> {
    const args = ["serve", "--port", "0", "--stripe", "--data", Deno.makeTempFileSync({ dir: folder })];
    await using server = await startListener([PROGRAM, ...args], { env: ENV });
    const body = [...usual(ACCOUNTS, ACCOUNTS).map(spaced)].join("");
    await (await fetch(`${server.url}/operations`, { method: "POST", headers: TOKEN, body })).text();
    return await use(server.url);
  }

  const signedLines = (): string =>
    writeLines(
      `${folder}/signed`,
      Array.from({ length: 60_000 }, (_, n) => `${Object.values(signedRequest(n)).join("\t")}\n`).values(),
    );
  const [stripe, own] = await inTurn([
    () => withServer((url) => wrk("bench/signed.lua", url, signedLines())),
    () =>
      withServer((url) =>
        wrk("bench/transactions.lua", "-H", `authorization: ${TOKEN.authorization}`, url, `${ACCOUNTS}`, "1000", "0")
      ),
  ]);
  report(
    "requests a second from Stripe, against POST /transactions",
    times(stripe!.rate / own!.rate),
    `${Math.round(stripe!.rate)} against ${Math.round(own!.rate)}`,
  );

  const latencies = await withServer((url) =>
    Promise.all(Array.from({ length: 2000 }, async (_, n) => {
      await new Promise((resolve) => setTimeout(resolve, 5 * n));
      const { signature, body } = signedRequest(n);
      const startMs = performance.now();
      const response = await fetch(`${url}/stripe`, {
        method: "POST",
        headers: { "stripe-signature": signature },
        body,
      });
      if (!(await response.json()).approved) throw new Error(`a request was not approved: status ${response.status}`);
      return performance.now() - startMs;
    }))
  );
  report("its p99 latency at 200 requests a second", `${latencies.sort((a, b) => a - b)[1980]!.toFixed(1)} ms`, "");
}
