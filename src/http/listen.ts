import { errorResponse, HttpError, type Service } from "./responses.ts";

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

/** Serves HTTP. */
export function listen({ hostname, port }: Address, service: Service): Listener {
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

  // It would overrule the address, and could put a server that has no token on the network.
  Deno.env.delete("DENO_SERVE_ADDRESS");
  try {
    server = Deno.serve({ hostname, port, onListen() {} }, handle);
  } catch (error) {
    throw new Error(`cannot listen on ${host}:${port}: ${(error as Error).message}`);
  }
  Deno.addSignalListener("SIGINT", stop);
  Deno.addSignalListener("SIGTERM", stop);
  return { url: `http://${host}:${server.addr.port}`, stopped: stopped.promise };
}
