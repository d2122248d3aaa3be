import type { Answer } from "../store/store.ts";

const BUCKET_SECONDS = [0.0001, 0.0005, 0.001, 0.005, 0.01, 0.05, 0.1, 0.5, 1, 5, 10, Infinity];

/** Counts for Prometheus. Every label is an outcome or the name of a violation; none comes from a request. */
export class Metrics {
  readonly #outcomes = new Map(["approved", "declined", "replayed", "invalid"].map((outcome) => [outcome, 0]));
  readonly #violations = new Map<string, number>();
  readonly #shadows = new Map<string, number>();
  readonly #buckets = BUCKET_SECONDS.map(() => 0);
  #seconds = 0;

  count({ outcome, violations, shadow }: Answer): void {
    increment(this.#outcomes, outcome);
    for (const violation of violations) increment(this.#violations, violation);
    for (const violation of shadow ?? []) increment(this.#shadows, violation);
  }

  time(seconds: number): void {
    this.#buckets[BUCKET_SECONDS.findIndex((bound) => seconds <= bound)]!++;
    this.#seconds += seconds;
  }

  toString(): string {
    const latency = "authorize_request_duration_seconds";
    let count = 0;
    return [
      ...counter("authorize_decisions_total", "Operations answered.", "outcome", this.#outcomes),
      ...counter("authorize_violations_total", "Violations in answers.", "violation", this.#violations),
      ...counter("authorize_shadow_total", "Transactions that broke a shadow rule.", "violation", this.#shadows),
      `# HELP ${latency} Time from the headers of a POST to those of its answer.`,
      `# TYPE ${latency} histogram`,
      ...BUCKET_SECONDS.map((bound, index) =>
        `${latency}_bucket{le="${bound === Infinity ? "+Inf" : bound}"} ${count += this.#buckets[index]!}`
      ),
      `${latency}_sum ${this.#seconds}`,
      `${latency}_count ${count}\n`,
    ].join("\n");
  }
}

function increment(counts: Map<string, number>, key: string): void {
  counts.set(key, (counts.get(key) ?? 0) + 1);
}

function counter(name: string, help: string, label: string, counts: ReadonlyMap<string, number>): string[] {
  const samples = counts.entries().map(([value, count]) => `${name}{${label}=${JSON.stringify(value)}} ${count}`);
  return [`# HELP ${name} ${help}`, `# TYPE ${name} counter`, ...samples];
}
