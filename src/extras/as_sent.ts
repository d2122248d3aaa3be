import { foldKey, formOf } from "../json/forms.ts";

/** Gives the merchant as it was written in a valid purchase, since a parsed one has only the normalized name. */
export function merchantIn(text: string, kind: "transaction" | "settlement" = "transaction"): string {
  const find = (json: object, isWanted: (key: string) => boolean): never =>
    Object.entries(json).find(([key, value]) => value !== null && value !== "" && isWanted(key))![1] as never;
  const body = find(JSON.parse(text), (key) => formOf(key)?.kind === kind);
  return find(body, (key) => foldKey(key) === "merchant");
}
