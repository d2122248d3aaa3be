import { counted } from "../format_number.ts";

/** How many rows of a table were left out, by cause. */
export type LeftOut = Record<"blank" | "total" | "zero" | "status" | "map" | "bad", number>;

/** Lists the causes that occurred, as in "2 blank rows, 1 zero amount". */
export function describeLeftOut({ blank, total, zero, status, map, bad }: LeftOut): string {
  return [
    counted(blank, "blank row"),
    counted(total, "total row"),
    counted(zero, "zero amount"),
    `${counted(status, "row")} that spent nothing`,
    `${counted(map, "row")} excluded by the map`,
    counted(bad, "bad row"),
  ].filter((text) => !text.startsWith("0")).join(", ");
}
