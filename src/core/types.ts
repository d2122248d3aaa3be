import type { History } from "./history.ts";
import type { Grouping } from "./indexes.ts";

/** Names an account or a transaction. `7` and `"7"` are the same id. */
export type Id = string | number;

/** What an `update` may set. */
export interface Settings {
  readonly activeCard?: boolean;
  readonly allowListed?: boolean;
  readonly denyList?: DenyList;
}

export interface DenyList {
  /** As they were given. */
  readonly names: readonly string[];
  /** In the form of {@linkcode Transaction.merchant}. */
  readonly merchants: ReadonlySet<string>;
  /** In the form of {@linkcode Transaction.loose}, if any differs. */
  readonly loose?: ReadonlySet<string>;
}

/** An account at one moment. It never changes: a decision gives the next one. */
export interface Account extends Settings {
  readonly id?: Id;
  readonly activeCard: boolean;
  /** A settlement or a debit can take it below zero. */
  readonly availableLimit: number;
  /** How many transactions were ever approved, less those whose total is now 0. */
  readonly transactionCount: number;
  /** Whether answers spell its keys in camelCase. */
  readonly camelCase: boolean;
  /** What window rules and retries are judged on. Rules read it with `approvedBetween`. */
  readonly history: History;
}

/** Creates an account. */
export interface Creation extends Settings {
  readonly kind: "account";
  readonly accountId?: Id;
  readonly activeCard: boolean;
  readonly availableLimit: number;
  readonly camelCase: boolean;
}

/** The fields of a transaction. Each has an entry in the table of src/wire/fields.ts. */
export interface Fields {
  readonly accountId?: Id;
  readonly transactionId?: string;
  /** Trimmed, in Unicode NFC and in lower case. */
  readonly merchant: string;
  readonly amount: number;
  /** Milliseconds since 1970, UTC. */
  readonly timeMs: number;
  /** The merchant's category code. */
  readonly mcc?: number;
  /** Trimmed and in upper case. */
  readonly country?: string;
}

export type FieldName = keyof Fields;

/** A purchase. */
export interface Transaction extends Fields {
  readonly kind: "transaction";
  /** It came with a key `id`, which could mean its account or itself. Only the choice of an account looks at this. */
  readonly hasBareId?: boolean;
  /** What rules compare in the place of a field that has several spellings, such as `76` for the country `076`. */
  readonly loose?: Partial<Fields>;
  /**
   * Its other keys, in lower case and without `-` or `_`, with their values as trimmed text in lower case.
   * Rules see only those that one of them names in its `fields`, and none that is invalid.
   */
  readonly further?: Readonly<Record<string, string | Invalid>>;
}

/** Says what a transaction's total is now. Its other fields describe one that the account has not seen. */
export interface Settlement extends Partial<Omit<Transaction, "kind">> {
  readonly kind: "settlement";
  readonly transactionId: string;
  readonly amount: number;
}

/** Adds to the limit. */
export interface Credit {
  readonly kind: "credit";
  readonly accountId?: Id;
  readonly transactionId: string;
  readonly amount: number;
  readonly timeMs: number;
}

/** Takes from the limit. */
export interface Debit extends Omit<Credit, "kind"> {
  readonly kind: "debit";
}

/** Cancels an approved transaction. */
export interface Reversal {
  readonly kind: "reversal";
  readonly accountId?: Id;
  readonly transactionId: string;
  /** What the sender believes that it cancels. */
  readonly amount?: number;
}

/** Changes the settings that it gives. */
export interface Update extends Settings {
  readonly kind: "update";
  readonly accountId?: Id;
}

/** Anything that can be asked of an account. */
export type Operation = Creation | Transaction | Settlement | Reversal | Credit | Debit | Update;

/** What an account remembers, once it is approved. */
export type Approval = Transaction | Credit | Debit;

/** Input that is no operation, and why. */
export interface Invalid {
  readonly error: string;
}

/** A name, and a pure function that says whether a transaction breaks it. */
export interface Rule {
  readonly violation: string;
  readonly isBroken: (account: Account, transaction: Transaction) => boolean;
  /** The figures behind a broken rule. Called only when reasons are asked for. */
  readonly explain?: (account: Account, transaction: Transaction) => Omit<Reason, "violation">;
  /** How far the rule looks into the history, which is kept for at least a day more than the longest of these. */
  readonly windowMs?: number;
  /** The keys of {@linkcode Transaction.further} that rules may read, and so that an account remembers. */
  readonly fields?: readonly string[];
  /** Reported, but declines nothing. */
  readonly shadow?: boolean;
  /** Set by `windowRule`, so that a crowded history keeps an index for it. */
  readonly grouping?: Grouping;
}

/** Why a rule was broken. */
export interface Reason {
  readonly violation: string;
  /** A bigint where a total is past 2^53 - 1. */
  readonly observed?: number | bigint;
  readonly limit?: number;
  /** The earliest later time at which the rule would pass, if there is one. */
  readonly retryAtMs?: number;
}

/** What came of an operation. With any violation, `account` is the one that went in. */
export interface Decision {
  readonly account: Account | undefined;
  readonly violations: readonly string[];
  /** The operation had been applied before, and was not applied again. */
  readonly replayed?: boolean;
  /** The shadow rules that would have declined it. */
  readonly shadow?: readonly string[];
  readonly reasons?: readonly Reason[];
}
