export const PROGRAM = "dist/authorize";
export const ROUNDS = Number(Deno.env.get("ROUNDS") ?? 5);

export interface Job {
  readonly command: readonly string[];
  readonly input: string;
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1]!;
}

/** The medians of each measure's figures. The measures take turns, so that a busy spell hits all alike. */
export async function inTurn<Key extends string>(
  measures: readonly (() => Promise<Record<Key, number>>)[],
  rounds = ROUNDS,
): Promise<Record<Key, number>[]> {
  const results = measures.map((): Record<Key, number>[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, measure] of measures.entries()) results[index]!.push(await measure());
  }
  return results.map((runs) => {
    const keys = Object.keys(runs[0]!) as Key[];
    return Object.fromEntries(keys.map((key) => [key, median(runs.map((run) => run[key]))])) as Record<Key, number>;
  });
}

/** Runs a program, and gives all that it prints. */
export async function output([program, ...args]: readonly string[]): Promise<string> {
  const { success, stdout, stderr } = await new Deno.Command(program!, { args }).output();
  const text = new TextDecoder().decode(stdout) + new TextDecoder().decode(stderr);
  if (!success) throw new Error(`${[program, ...args].join(" ")} failed: ${text}`);
  return text;
}

/** The wall time and the peak memory of a whole process. */
export function timed({ command, input }: Job): () => Promise<{ seconds: number; bytes: number }> {
  const isMac = Deno.build.os === "darwin";
  const script = `exec /usr/bin/time ${isMac ? "-l" : "-f '%M maximum resident'"} "$@" <"$0" >/dev/null`;
  return async () => {
    const startMs = performance.now();
    const report = await output(["sh", "-c", script, input, ...command]);
    const seconds = (performance.now() - startMs) / 1000;
    return { seconds, bytes: Number(report.match(/\d+(?= +maximum resident)/)) * (isMac ? 1 : 1024) };
  };
}

export function report(what: string, result: string, detail: string): void {
  console.log(`${what.padEnd(62)}${result.padStart(9)}   ${detail}`);
}

export function times(ratio: number): string {
  return `${ratio.toFixed(2)}x`;
}

export function megabytes(bytes: number): string {
  return `${Math.round(bytes / 1e6)} MB`;
}
