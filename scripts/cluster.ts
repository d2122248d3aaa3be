// `make cluster`: three Restate nodes, a worker and a server, until Ctrl-C. Its arguments go to the worker.
import { eventually, type Running, startListener } from "./processes.ts";
import { Restate } from "./restate.ts";

const PORTS = [15121, 15122, 15123, 18091, 18092, 18093, 19071, 19072, 19073, 19000];
let restate: Restate | undefined;
const started: Running[] = [];

async function stop(status: number): Promise<void> {
  await Promise.all([...started.map((process) => process.stop()), restate?.stop("SIGTERM")]);
  Deno.exit(status);
}

for (const signal of ["SIGINT", "SIGTERM"] as const) Deno.addSignalListener(signal, () => stop(0));
try {
  for (const port of PORTS) Deno.listen({ hostname: "127.0.0.1", port }).close();
  restate = new Restate(`${Deno.cwd()}/.cluster`, PORTS);
  const server = await startListener(["dist/authorize", "serve", "--cluster", restate.ingressUrls.join()]);
  started.push(server);
  await restate.start();
  const worker = ["dist/authorize", "worker", "--register", restate.adminUrl, ...Deno.args];
  started.push(await startListener(worker, { ready: "registered" }));
  await eventually(async () => {
    if (!(await fetch(`${server.url}/health`)).ok) throw new Error("the cluster does not answer; see .cluster/*.log");
  });
  console.log(`Ready on ${server.url}, with its data and logs in .cluster/. Ctrl-C stops it.`);
  setInterval(() => {}, 2 ** 30);
} catch (error) {
  console.error(`cannot start the cluster: ${(error as Error).message}`);
  await stop(1);
}
