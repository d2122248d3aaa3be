import type { Input } from "../../input/splitter.ts";
import type { Policy } from "../policy/schema.ts";
import type { LeftOut } from "./left_out.ts";

/** An operation to replay. One that was never JSON text has an empty `text`, and its merchant as it was written. */
export interface Row extends Input {
  readonly merchant?: string;
}

export interface FileBatch {
  readonly inputs: readonly Row[];
  readonly path: string;
  /** The place of its file among all that are read. */
  readonly file: number;
}

/** A policy, with what to call it in a report. */
export interface NamedPolicy {
  readonly policy: Policy;
  readonly name: string;
}

/** What a backtest replays. */
export interface Traffic {
  readonly files: readonly string[];
  readonly batches: Iterable<FileBatch> | AsyncIterable<FileBatch>;
  /** Only if it comes from a data file: the policy that was last in force there. */
  readonly live?: NamedPolicy;
  /** Only if it comes from tables, whose rows are merged in time order. */
  readonly table?: TableFacts;
}

export interface TableFacts {
  readonly hasDatesOnly: boolean;
  readonly lacksCards: boolean;
  /** Whether the cards go by the names of people. */
  readonly namesPeople: boolean;
  /** Of the currency. */
  readonly decimals: number;
  /** The zone that the map gives, if any. */
  readonly zone: string | undefined;
  readonly leftOut: LeftOut;
}

/** A reason why the figures may mislead. */
export interface Doubt {
  readonly text: string;
  /** The file that it is about, if it is about how one was read. */
  readonly path?: string;
  /** What a page says instead, if the text may have people's names in it. */
  readonly shared?: string;
  /** It may change the result so much that a page has it at its top. */
  readonly isGrave?: boolean;
}

export type OnDoubt = (doubt: Doubt) => void;
