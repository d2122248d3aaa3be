// A stand-in for Stripe Issuing. Its objects have the parts that matter here, checked against the SDK's types.
import Stripe from "stripe";

type Authorization = Stripe.Issuing.Authorization;
type Some<T> = {
  [K in keyof T]?: T[K] extends (infer Item)[] ? Some<Item>[] : T[K] extends object | null ? Some<T[K]> : T[K];
};

export interface Event {
  readonly id: string;
  readonly type: Stripe.Event.Type;
  readonly created: number;
  readonly api_version: string;
  readonly data: { readonly object: object };
}

export const SECRET = "whsec_test";
export const ENV = { STRIPE_WEBHOOK_SECRET: `whsec_other, ${SECRET}`, AUTHORIZE_TOKEN: "token" };
export const TOKEN = { authorization: "Bearer token" };

/** The request that Stripe would send. */
export async function signed(
  event: object,
  secret = SECRET,
  timestamp = Math.floor(Date.now() / 1000),
): Promise<RequestInit> {
  const payload = JSON.stringify(event);
  const signature = await Stripe.webhooks.generateTestHeaderStringAsync({ payload, secret, timestamp });
  return { method: "POST", body: payload, headers: { "stripe-signature": signature } };
}

/** One purchase on Stripe's side. Each step gives its events. */
export class Purchase {
  readonly #object;
  readonly #history: Some<Authorization["request_history"][number]>[] = [];
  readonly #transactions: Some<Stripe.Issuing.Transaction>[] = [];
  #state: Pick<Authorization, "amount" | "approved" | "status"> = { amount: 0, approved: false, status: "pending" };
  #now: number;

  constructor(
    id: string,
    card: string,
    accountId: string | undefined,
    created: number,
    more: Some<Authorization> = {},
  ) {
    this.#now = created;
    this.#object = {
      id,
      created,
      card: { id: card, metadata: accountId ? { account_id: accountId } : {}, cardholder: { name: "Card Holder" } },
      merchant_data: { name: "Hotel Sol", category_code: "7011", country: "PT" },
      verification_data: { cvc_check: "match" },
      ...more,
    } satisfies Some<Authorization>;
  }

  wait(seconds: number): this {
    this.#now += seconds;
    return this;
  }

  request(amount: number, isControllable = false): Event {
    return this.#snapshot("issuing_authorization.request", { amount, is_amount_controllable: isControllable });
  }

  /** Stripe has the last word on a request, whatever we said. */
  decide(amount: number, approved: boolean): Event {
    const isFirst = this.#history.push({ amount, approved }) === 1;
    if (approved) this.#state = { amount: this.#state.amount + amount, approved, status: "pending" };
    else if (isFirst) this.#state = { amount, approved, status: "closed" };
    return this.#snapshot(isFirst ? "issuing_authorization.created" : "issuing_authorization.updated");
  }

  /** A partial reversal changes the amount, and an expiry, a reversal or the last capture changes the status. */
  update(change: Partial<Pick<Authorization, "amount" | "status">>): Event {
    this.#state = { ...this.#state, ...change };
    return this.#snapshot("issuing_authorization.updated");
  }

  transaction(type: "capture" | "refund", amount: number, isLinked = true): Event {
    const { id, card, merchant_data } = this.#object;
    const transaction = {
      id: `ipi_${id}_${this.#now}_${type}${amount}`,
      type,
      amount: type === "capture" ? -amount : amount,
      authorization: isLinked ? id : null,
      card: card!.id,
      created: this.#now,
      merchant_data,
    } satisfies Some<Stripe.Issuing.Transaction>;
    if (isLinked) this.#transactions.push(transaction);
    return this.#event("issuing_transaction.created", transaction);
  }

  #snapshot(type: Stripe.Event.Type, pending_request: Some<Authorization["pending_request"]> = null): Event {
    const lists = { request_history: this.#history, transactions: this.#transactions };
    return this.#event(
      type,
      { ...this.#object, ...this.#state, ...lists, pending_request } satisfies Some<Authorization>,
    );
  }

  #event(type: Stripe.Event.Type, object: object): Event {
    const id = `evt_${crypto.randomUUID()}`;
    return { id, type, created: this.#now, api_version: "2025-03-31.basil", data: { object: structuredClone(object) } };
  }
}
