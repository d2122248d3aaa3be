// Child processes for `make cluster`, the tests and the benchmarks.
import { TextLineStream } from "@std/streams/text-line-stream";

export interface Running extends AsyncDisposable {
  readonly pid: number;
  /** Sends a signal, unless it has ended or has had one. Gives its exit status. */
  stop(signal?: Deno.Signal): Promise<number>;
}

export function running(child: Deno.ChildProcess): Running {
  let isStopping = false;
  const ended = child.status.then(({ code }) => (isStopping = true, code));
  const stop = (signal: Deno.Signal = "SIGTERM"): Promise<number> => {
    if (!isStopping) child.kill(signal);
    isStopping = true;
    return ended;
  };
  return { pid: child.pid, stop, [Symbol.asyncDispose]: () => stop().then(() => {}) };
}

/** Starts a program that says where it listens, and waits until it has said `ready` too. */
export async function startListener(
  [program, ...args]: readonly string[],
  { ready = "listening", ...options }: Deno.CommandOptions & { ready?: string } = {},
): Promise<Running & { url: string; stderr: ReadableStream<Uint8Array> | undefined }> {
  const child = new Deno.Command(program!, { args, stdin: "null", stdout: "piped", ...options }).spawn();
  const stderr = options.stderr === "piped" ? child.stderr : undefined;
  let url = "";
  for await (
    const line of child.stdout.pipeThrough(new TextDecoderStream()).pipeThrough<string>(new TextLineStream())
  ) {
    url ||= line.replace("listening on ", "");
    if (line.startsWith(ready)) return { url, stderr, ...running(child) };
  }
  throw new Error(
    `${args.join(" ")} ended with status ${(await child.status).code} ${await new Response(stderr).text()}`,
  );
}

/** Tries until an attempt does not throw, for at most a minute. */
export async function eventually<T>(attempt: () => Promise<T>): Promise<T> {
  for (const deadlineMs = Date.now() + 60_000;;) {
    try {
      return await attempt();
    } catch (error) {
      if (Date.now() > deadlineMs) throw error;
      await new Promise((resolve) => setTimeout(resolve, 200));
    }
  }
}

/** Ports on loopback that are free now. They lie below those that the system hands out to outgoing connections. */
export function freePorts(count: number): number[] {
  const ports: number[] = [];
  for (let port = 20_000 + Math.floor(Math.random() * 9000); ports.length < count; port++) {
    try {
      Deno.listen({ hostname: "127.0.0.1", port }).close();
      ports.push(port);
    } catch (error) {
      if (!(error instanceof Deno.errors.AddrInUse)) throw error;
    }
  }
  return ports;
}
