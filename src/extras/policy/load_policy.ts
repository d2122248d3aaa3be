import { Failure } from "../../cli/failure.ts";
import { NOT_UTF8, readChunks, warnAbout } from "../../cli/files.ts";
import type { Rule } from "../../core/rule.ts";
import { builtInRules } from "../../core/rules.ts";
import { concat, decodeLines, withoutUtf16 } from "../../input/encoding.ts";
import { checkPolicy } from "./check_policy.ts";
import { compile } from "./compile.ts";
import { warningsAbout } from "./parse_policy.ts";
import type { Policy } from "./schema.ts";

const MAX_BYTES = 1024 * 1024;

/** Receives a warning about a file. With the path `-`, the warning names no file. */
export type OnWarning = (path: string, message: string) => void;

export const printWarning: OnWarning = (path, message) => warnAbout(path, `warning: ${message}`);

/** Gives the rules in force under the policy in a file, or the built-in ones if there is no file. */
export async function loadRules(path: string | undefined): Promise<readonly Rule[]> {
  if (path === undefined) return builtInRules;
  return compile(await loadPolicy(path));
}

export async function loadPolicy(path: string | undefined, onWarning?: OnWarning): Promise<Policy> {
  return path === undefined ? { rules: [] } : (await readPolicy(path, onWarning)).policy;
}

export function readPolicy(path: string, onWarning = printWarning): Promise<{ text: string; policy: Policy }> {
  return withYamlText(path, "a policy", onWarning, (text) => {
    const policy = checkPolicy(text);
    for (const warning of warningsAbout(text, policy)) onWarning(path, warning);
    return { text, policy };
  });
}

/** Calls `use` with the text of a small file, and puts the file's name before each fault that it finds. */
export async function withYamlText<T>(
  path: string,
  what: string,
  onWarning: OnWarning,
  use: (text: string) => T,
): Promise<T> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of readChunks(path)) {
    if ((length += chunk.length) > MAX_BYTES) throw new Failure(`${path}: ${what} must be at most 1 MiB`);
    chunks.push(chunk.slice());
  }
  const text = decodeLines(
    concat(await Array.fromAsync(withoutUtf16(chunks))),
    () => onWarning(path, NOT_UTF8),
  );
  try {
    return use(text);
  } catch (error) {
    throw error instanceof Error ? new Failure(error.message.split("\n").map((fault) => `${path}: ${fault}`)) : error;
  }
}
