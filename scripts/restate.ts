// Three Restate nodes on loopback. RESTATE_SERVER names the program.
import { serveBucket } from "./bucket.ts";
import { eventually, type Running, running } from "./processes.ts";

const NODES = [0, 1, 2];
const env = { DO_NOT_TRACK: "1", NO_PROXY: "127.0.0.1", AWS_EC2_METADATA_DISABLED: "true" };

export class Restate {
  readonly adminUrl: string;
  readonly ingressUrls: string[];
  readonly #nodes: Running[] = [];

  /** @param ports Ten ports: three for the nodes' own traffic, three for ingress, three for admin, one for S3. */
  constructor(readonly folder: string, readonly ports: readonly number[]) {
    this.ingressUrls = NODES.map((node) => `http://127.0.0.1:${ports[3 + node]}`);
    this.adminUrl = `http://127.0.0.1:${ports[6]}`;
    serveBucket(`${folder}/snapshots`, ports[9]!).unref();
  }

  /** Starts nodes, and waits until they take requests. */
  async start(nodes = NODES): Promise<void> {
    for (const node of nodes) {
      const path = `${this.folder}/n${node + 1}`;
      Deno.writeTextFileSync(`${path}.toml`, this.#configuration(node));
      const args = ["-c", 'exec "$RESTATE_SERVER" --config-file "$0.toml" >>"$0.log" 2>&1', path];
      this.#nodes[node] = running(new Deno.Command("sh", { args, stdin: "null", env }).spawn());
    }
    for (const url of [...nodes.map((node) => `${this.ingressUrls[node]}/restate/health`), `${this.adminUrl}/health`]) {
      await eventually(async () => {
        const response = await fetch(url, { signal: AbortSignal.timeout(2000) });
        await response.body?.cancel();
        if (!response.ok) throw new Error(`${url} gives ${response.status}; see the logs in ${this.folder}`);
      });
    }
  }

  async stop(signal: Deno.Signal, nodes = NODES): Promise<void> {
    await Promise.all(nodes.map((node) => this.#nodes[node]?.stop(signal)));
  }

  signal(signal: Deno.Signal, nodes: readonly number[]): void {
    for (const node of nodes) Deno.kill(this.#nodes[node]!.pid, signal);
  }

  #configuration(node: number): string {
    return `node-name = "n${node + 1}"
cluster-name = "authorize"
base-dir = ${JSON.stringify(this.folder)}
auto-provision = ${node === 0}
default-replication = 2
default-num-partitions = 4
disable-telemetry = true
listen-mode = "tcp"
bind-ip = "127.0.0.1"
advertised-host = "127.0.0.1"
bind-port = ${this.ports[node]}
rocksdb-total-memory-size = "512 MiB"
shutdown-timeout = "5s"
[metadata-client]
addresses = ${JSON.stringify(NODES.map((other) => `http://127.0.0.1:${this.ports[other]}`))}
# Restate trims its log only up to a snapshot.
[worker]
trim-delay-interval = "0s"
cleanup-interval = "5m"
[worker.snapshots]
destination = "s3://bucket/authorize"
snapshot-interval-num-records = 5000
aws-endpoint-url = "http://127.0.0.1:${this.ports[9]}"
aws-allow-http = true
aws-region = "local"
aws-access-key-id = "none"
aws-secret-access-key = "none"
[ingress]
bind-port = ${this.ports[3 + node]}
[admin]
bind-port = ${this.ports[6 + node]}
`;
  }
}
