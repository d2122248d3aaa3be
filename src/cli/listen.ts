import { errorResponse, HttpError, type Service } from "../http/responses.ts";
import { Failure, reasonOf } from "./failure.ts";
import type { Call } from "./flags.ts";
import { print, type Streams } from "./streams.ts";

/** How long a stopping server waits for clients that have stalled. */
const GRACE_MS = 5000;

export interface Address {
  readonly hostname: string;
  readonly port: number;
}

export interface Listener {
  readonly url: string;
  /** Settles after SIGINT or SIGTERM, once the requests under way have their answers. */
  readonly stopped: Promise<void>;
}

export function addressOf({ options }: Call, defaultPort: number): Address {
  const { host = "127.0.0.1", port = String(defaultPort) } = options;
  if (!/^\d+$/.test(port) || Number(port) > 65535) throw new Failure(`--port must be from 0 to 65535, got ${port}`);
  return { hostname: host.replace(/^\[(.*)\]$/, "$1"), port: Number(port) };
}

/** Serves HTTP, and says where. */
export function listen({ hostname, port }: Address, service: Service, streams: Streams): Listener {
  const host = hostname.includes(":") ? `[${hostname}]` : hostname;
  const stopped = Promise.withResolvers<void>();
  let isStopping = false;
  let underWay = 0;
  let server: Deno.HttpServer<Deno.NetAddr>;

  // `shutdown` waits for answers that are being sent, but cuts off bodies that are being received.
  function shutDownIfDrained(): void {
    if (isStopping && underWay === 0) setTimeout(() => server.shutdown().finally(stopped.resolve));
  }

  async function handle(request: Request): Promise<Response> {
    if (isStopping) return errorResponse(new HttpError(503, "the server is stopping", { connection: "close" }));
    underWay++;
    try {
      return await service.fetch(request);
    } finally {
      underWay--;
      shutDownIfDrained();
    }
  }

  function stop(): void {
    if (isStopping) return;
    isStopping = true;
    shutDownIfDrained();
    setInterval(() => service.isBusy?.() || stopped.resolve(), GRACE_MS);
  }

  try {
    server = Deno.serve({ hostname, port, onListen() {} }, handle);
  } catch (error) {
    throw new Failure(`cannot listen on ${host}:${port}: ${reasonOf(error)}`);
  }
  Deno.addSignalListener("SIGINT", stop);
  Deno.addSignalListener("SIGTERM", stop);
  const url = `http://${host}:${server.addr.port}`;
  print(streams, `listening on ${url}\n`);
  return { url, stopped: stopped.promise };
}
