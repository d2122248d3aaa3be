// The policy of a server, which SIGHUP reads again.
import { builtInRules } from "../core/rules.ts";
import { statOf } from "../store/stat.ts";
import type { InForce } from "../store/store.ts";
import { Failure, linesOf } from "./failure.ts";
import { readPolicy } from "./policy_file.ts";
import { type Streams, warn } from "./streams.ts";

/** Gives a function for the policy that is in force now. */
export async function livePolicy(path: string | undefined, streams: Streams): Promise<() => InForce> {
  let inForce = path === undefined ? { rules: builtInRules, name: "built-in", text: "" } : await read(path, streams);

  async function reload(): Promise<void> {
    try {
      if (path === undefined) throw new Failure("there is no --policy to read again");
      // A pipe has nothing more to give, and opening it would wait.
      if (!statOf(path)?.isFile) throw new Failure(`cannot read ${path} again: it is gone, or is no regular file`);
      inForce = await read(path, streams);
      warn(streams, `read ${path} again: policy ${inForce.name} is in force`);
    } catch (error) {
      for (const line of [...linesOf(error), "the rules stay as they were"]) warn(streams, line);
    }
  }

  let reloading = Promise.resolve();
  Deno.addSignalListener("SIGHUP", () => reloading = reloading.then(reload));
  return () => inForce;
}

async function read(path: string, streams: Streams): Promise<InForce> {
  const { text, policy } = await readPolicy(path, streams);
  const rules = (await import("../policy/policy.ts")).compile(policy);
  const hash = new Uint8Array(await crypto.subtle.digest("SHA-256", new TextEncoder().encode(text)));
  return { rules, name: hash.toHex().slice(0, 16), text };
}
