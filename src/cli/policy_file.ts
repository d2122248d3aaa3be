import { builtInRules } from "../core/rules.ts";
import type { Rule } from "../core/types.ts";
import { concat, decodeLines, withoutUtf16 } from "../input/encoding.ts";
import type { Policy } from "../policy/schema.ts";
import { foldKey } from "../wire/forms.ts";
import { Parser } from "../wire/parse.ts";
import { Failure } from "./failure.ts";
import { NOT_UTF8, readChunks, warnAbout } from "./files.ts";
import type { Streams } from "./streams.ts";

const MAX_BYTES = 1024 * 1024;

/** The rules in force. Only a policy file loads the code that reads one. */
export async function loadRules(path: string | undefined, streams: Streams): Promise<readonly Rule[]> {
  if (path === undefined) return builtInRules;
  return (await import("../policy/policy.ts")).compile(await loadPolicy(path, streams));
}

export async function loadPolicy(path: string | undefined, streams: Streams): Promise<Policy> {
  return path === undefined ? { rules: [] } : (await readPolicy(path, streams)).policy;
}

export async function readPolicy(path: string, streams: Streams): Promise<{ text: string; policy: Policy }> {
  const { checkPolicy, warningsAbout } = await import("../policy/policy.ts");
  return withYamlText(path, "a policy", streams, (text) => {
    const policy = checkPolicy(text);
    for (const warning of warningsAbout(text, policy)) warnAbout(path, `warning: ${warning}`, streams);
    return { text, policy };
  });
}

/** A parser that spends no time on keys that these rules do not declare. */
export async function parserFor(rules: readonly Pick<Rule, "fields">[]): Promise<Parser> {
  const wanted = rules.flatMap((rule) => rule.fields ?? []).map(foldKey);
  return wanted.length === 0 ? new Parser() : (await import("../wire/further.ts")).parserOfFurther(wanted);
}

/** Calls `use` with the text of a small file, and puts the file's name before each fault that it finds. */
export async function withYamlText<T>(
  path: string,
  what: string,
  streams: Streams,
  use: (text: string) => T,
): Promise<T> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of readChunks(path, streams)) {
    if ((length += chunk.length) > MAX_BYTES) throw new Failure(`${path}: ${what} must be at most 1 MiB`);
    chunks.push(chunk.slice());
  }
  const text = decodeLines(
    concat(await Array.fromAsync(withoutUtf16(chunks))),
    () => warnAbout(path, NOT_UTF8, streams),
  );
  try {
    return use(text);
  } catch (error) {
    throw error instanceof Error ? new Failure(error.message.split("\n").map((fault) => `${path}: ${fault}`)) : error;
  }
}
