import type { Transaction } from "../../core/operation.ts";
import { counted } from "../format_number.ts";
import type { Policy } from "../policy/schema.ts";
import { subjectOf } from "../policy/subjects.ts";
import type { Backtest, Outcome } from "./backtest.ts";
import { inForce } from "./variants.ts";

/** Looks out for reasons why a report could be quiet though the rules were never tried. */
export class Warnings {
  #unseen: { violation: string; key: string; read: (transaction: Transaction) => unknown }[];

  constructor(policies: readonly Policy[]) {
    this.#unseen = policies.flatMap(inForce).flatMap(({ violation, same = [], when, unless }) =>
      [...same, ...Object.keys({ ...when, ...unless })].map((key) => ({
        violation,
        key,
        read: subjectOf(key).reader("UTC"),
      }))
    );
  }

  see({ transaction, before }: Outcome): void {
    if (this.#unseen.length === 0) return;
    const addressed = { ...transaction, accountId: transaction.accountId ?? before.account?.id };
    this.#unseen = this.#unseen.filter(({ read }) => read(addressed) === undefined);
  }

  list({ transactions, baseline }: Backtest): string[] {
    if (transactions === 0) return ["there was no transaction, so no rule was tried"];
    const lost = baseline.hits.get("account-not-initialized")?.all.count;
    return [
      ...lost ? [`${counted(lost, "transaction")} met no account, so no rule was tried there`] : [],
      ...new Set(
        this.#unseen.map(({ violation, key }) => `${violation} looks at ${key}, which came in no transaction`),
      ),
    ];
  }
}
