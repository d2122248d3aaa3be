import { builtInRules } from "../core/rules.ts";
import type { Rule } from "../core/types.ts";
import { concat, decodeLines, withoutUtf16 } from "../input/encoding.ts";
import { Parser } from "../wire/parse.ts";
import { Failure } from "./failure.ts";
import { NOT_UTF8, readChunks, warnAbout } from "./files.ts";
import type { Streams } from "./streams.ts";

const MAX_BYTES = 1024 * 1024;

/** The rules in force. Only a policy file loads the code that reads one. */
export async function loadRules(path: string | undefined, streams: Streams): Promise<readonly Rule[]> {
  if (path === undefined) return builtInRules;
  const { parsePolicy } = await import("../policy/policy.ts");
  return withPolicyText(path, streams, parsePolicy);
}

/** A parser that spends no time on keys that these rules do not declare. */
export async function parserFor(rules: readonly Pick<Rule, "fields">[]): Promise<Parser> {
  const wanted = rules.flatMap((rule) => rule.fields ?? []);
  return wanted.length === 0 ? new Parser() : (await import("../wire/further.ts")).parserOfFurther(wanted);
}

/** Calls `use` with the text of a policy file, and puts the file's name before each fault that it finds. */
export async function withPolicyText<T>(path: string, streams: Streams, use: (text: string) => T): Promise<T> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  for (const chunk of readChunks(path, streams)) {
    if ((length += chunk.length) > MAX_BYTES) throw new Failure(`${path}: a policy must be at most 1 MiB`);
    chunks.push(chunk.slice());
  }
  const text = decodeLines(
    concat(await Array.fromAsync(withoutUtf16(chunks))),
    () => warnAbout(path, NOT_UTF8, streams),
  );
  try {
    const result = use(text);
    const { warningsAbout } = await import("../policy/policy.ts");
    for (const warning of warningsAbout(text)) warnAbout(path, `warning: ${warning}`, streams);
    return result;
  } catch (error) {
    throw error instanceof Error ? new Failure(error.message.split("\n").map((fault) => `${path}: ${fault}`)) : error;
  }
}
