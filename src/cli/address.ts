import { Failure } from "./failure.ts";
import type { Call } from "./flags.ts";

/** Where a command is to listen, by its `--host` and `--port`. */
export function addressOf({ options }: Call, defaultPort: number): { hostname: string; port: number } {
  const { host = "127.0.0.1", port = String(defaultPort) } = options;
  if (!/^\d+$/.test(port) || Number(port) > 65535) throw new Failure(`--port must be from 0 to 65535, got ${port}`);
  return { hostname: host.replace(/^\[(.*)\]$/, "$1"), port: Number(port) };
}
