// The sections of the benchmark that put a server under load, from 32 connections.
import { startListener } from "../scripts/processes.ts";
import { inTurn, megabytes, output, PROGRAM, report, times } from "./measure.ts";
import { creation, joined, type Operation, purchase, spaced, usual } from "./workload.ts";

const SERVE = [PROGRAM, "serve", "--port", "0"];
/** How long an account keeps its approvals once they have transaction ids. */
const KEPT_MS = 35 * 86_400_000;

type Figures = Record<"rate" | "p99Ms" | "readyMs" | "bytes", number>;

/** Starts a server, posts some operations, and then purchases. `args` go to transactions.lua. */
async function load(command: readonly string[], first: Iterable<Operation>, ...args: number[]): Promise<Figures> {
  const startMs = performance.now();
  await using server = await startListener(command);
  const readyMs = performance.now() - startMs;
  for (const body of joined(Iterator.from(first).map(spaced))) {
    await (await fetch(`${server.url}/operations`, { method: "POST", body })).text();
  }
  const figures = await wrk("bench/transactions.lua", server.url, ...args.map(String));
  return { ...figures, readyMs, bytes: 1024 * Number(await output(["ps", "-o", "rss=", String(server.pid)])) };
}

export async function wrk(script: string, ...args: string[]): Promise<Record<"rate" | "p99Ms", number>> {
  const text = await output(["wrk", "-t1", "-c32", "-d5s", "-s", script, ...args]);
  const { errors, ...figures } = JSON.parse(text.trim().split("\n").at(-1)!);
  if (errors > 0) throw new Error(`${errors} requests failed`);
  return figures;
}

async function compareRates(what: string, ...measures: (() => Promise<Figures>)[]): Promise<void> {
  const [a, b] = await inTurn(measures) as [Figures, Figures];
  report(`requests a second, ${what}`, times(a.rate / b.rate), `${Math.round(a.rate)} against ${Math.round(b.rate)}`);
  report("its p99 latency", times(a.p99Ms / b.p99Ms), `${a.p99Ms} ms against ${b.p99Ms} ms`);
}

export function inMemory(): Promise<void> {
  const loadOf = (command: string[]) => () => load(command, usual(1000, 1000));
  return compareRates("against a bare Deno.serve", loadOf(SERVE), loadOf(["dist/bench/server"]));
}

export async function inFile(folder: string): Promise<void> {
  const newFile = (): string => Deno.makeTempFileSync({ dir: folder });
  const serve = (file = newFile()): string[] => [...SERVE, "--data", file];
  await compareRates(
    "with --data, against one row for each",
    () => load(serve(), usual(1000, 1000)),
    () => load(["dist/bench/rows", newFile()], []),
  );

  // The purchases are so far apart that one old approval expires for each new one.
  const remembering = (count: number) => (): Promise<Figures> => {
    const past = Array.from({ length: count }, (_, n) => purchase(n, n * KEPT_MS / count));
    return load(serve(), [creation({ id: "a0" }), ...past], 1, KEPT_MS / count, count);
  };
  await compareRates("on 10,000 approvals, against 10", remembering(10_000), remembering(10));

  const busy = (cards: number) => (): Promise<Figures> => {
    const past = Array.from({ length: 1000 * cards }, (_, n): Operation => {
      const [kind, fields] = purchase(n, (Math.floor(n / cards) - 1000) * 200_000);
      return [kind, { "account-id": `a${n % cards}`, ...fields, "transaction-id": `past${n}` }];
    });
    return load(serve(), [...usual(cards, cards), ...past], cards);
  };
  await compareRates("on 300 cards of 1,000 approvals, against 30", busy(300), busy(30));

  const large = newFile();
  await load(serve(large), usual(1_000_000, 1_000_000));
  const [a, b] = await inTurn([() => load(serve(large), [], 1_000_000), () => load(serve(), [])]) as [Figures, Figures];
  const detail = `${Math.round(a.readyMs)} ms against ${Math.round(b.readyMs)} ms`;
  report("time to be ready with a million accounts, against none", times(a.readyMs / b.readyMs), detail);
  report("its memory under load on all of them", megabytes(a.bytes), `at ${Math.round(a.rate)} requests a second`);
}
