import { parse } from "@std/yaml/parse";
import { stringify } from "@std/yaml/stringify";

const parseAs: (text: string, options: { schema: string }) => unknown = parse;
const toText: (value: unknown, options: { flowLevel: number; lineWidth: number }) => string = stringify;

/** The most that a policy may come to with its aliases written out, in characters and values. */
const MAX_EXPANDED = 4 * 1024 * 1024;

/** YAML with every value as text: the other schemas read the category 0742 as octal, and Norway's NO as false. */
export function parseYaml(text: string): unknown {
  // The parser writes out a list that is used as a key, so that much has to be bounded before it runs.
  const anchors = new Set(text.match(/(?<=&)[^\s,[\]{}]+/g));
  const aliases = text.match(/(?<=\*)[^\s,[\]{}]+/g)?.filter((name) => anchors.has(name)).length ?? 0;
  const isRisky = (aliases / 2) ** 2 * text.length > 2 ** 28;
  const value = isRisky ? undefined : parseAs(text, { schema: "failsafe" });
  if (isRisky || isTooLarge(value)) throw new SyntaxError("its aliases make it too large");
  return value;
}

export function stringifyYaml(value: unknown): string {
  return toText(value, { flowLevel: 3, lineWidth: -1 });
}

function isTooLarge(root: unknown): boolean {
  const unseen = [root];
  for (let size = 0; size <= MAX_EXPANDED;) {
    if (unseen.length === 0) return false;
    const value = unseen.pop();
    if (typeof value === "string") size += value.length;
    else for (const child of Object.values(value ?? {})) unseen.push(child), size += 2;
  }
  return true;
}
