// The behaviour written down as plainly as possible, with no care for speed. It imports nothing from the product.
// It takes valid operations and policies as JSON objects in kebab-case, and gives answers as JSON objects.
const MAX = 2 ** 53 - 1;
const UNITS = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };
const WINDOWS = [
  { violation: "high-frequency-small-interval", "max-count": 3, within: "2m", "skip-allow-listed": true },
  {
    violation: "doubled-transaction",
    "max-count": 1,
    within: "2m",
    same: ["merchant", "amount"],
    "skip-allow-listed": true,
  },
];

const PERIOD_DAYS = { day: 2, week: 8, month: 32, quarter: 93, year: 367 };
const length = ({ per, within = "0s" }) =>
  per ? PERIOD_DAYS[per] * UNITS.d : parseInt(within) * UNITS[within.replace(/\d+/, "")];

const clocks = {};
/** What the clock and the calendar show in a zone, by Intl. */
function local(ms, timeZone) {
  const numeric = { year: "numeric", month: "numeric", day: "numeric", hour: "numeric", hourCycle: "h23" };
  const clock = clocks[timeZone] ??= {
    format: new Intl.DateTimeFormat("en", { timeZone, weekday: "short", ...numeric }),
    seen: new Map(),
  };
  const quarter = Math.floor(ms / 900_000);
  if (!clock.seen.has(quarter)) {
    const { year, month, day, hour, weekday } = Object.fromEntries(
      clock.format.formatToParts(ms).map((p) => [p.type, p.value]),
    );
    const days = Date.UTC(year, month - 1, day) / UNITS.d;
    const week = days - "MonTueWedThuFriSatSun".indexOf(weekday) / 3;
    clock.seen.set(quarter, {
      year,
      month: `${year}-${month}`,
      quarter: `${year}-${Math.ceil(month / 3)}`,
      week,
      day: days,
      hour: Number(hour),
      weekday,
      date: Number(day),
    });
  }
  return clock.seen.get(quarter);
}

/** Names the period of a time. One that starts on a chosen day is named by that day, found by going back. */
function periodOf({ per, zone, "starts-on": startsOn }, ms) {
  if (startsOn === undefined) return local(ms, zone)[per];
  let { day } = local(ms, zone);
  const isStart = (date) => [date.getUTCDate(), date.toUTCString().slice(0, 3).toLowerCase()].includes(startsOn);
  while (!isStart(new Date(day * UNITS.d))) day--;
  return day;
}

/** The zones of the tests change their dates only on the quarter hour. */
function startOfNext(rule, ms) {
  let next = Math.floor(ms / 900_000) * 900_000;
  for (const step of [UNITS.d, 900_000]) while (periodOf(rule, next + step) === periodOf(rule, ms)) next += step;
  return next + 900_000;
}

function comparable(field, value) {
  if (String(value ?? "").trim() === "") return undefined;
  if (["mcc", "amount", "hour"].includes(field)) return Number(value);
  if (field === "account-id") return String(value);
  if (field === "country" && /^\d+$/.test(value)) return Number(value);
  return String(value).normalize("NFC").toLowerCase().replaceAll("’", "'").split(/\s/).filter(Boolean).join(" ");
}

const equal = (field, a, b) => comparable(field, a) === comparable(field, b);

function fitsItem(field, item, given) {
  const value = comparable(field, given);
  if (typeof item !== "object" || value === undefined) return value !== undefined && equal(field, item, given);
  if (item.contains) return String(value).includes(comparable(field, item.contains));
  if (item["starts-with"]) return String(value).startsWith(comparable(field, item["starts-with"]));
  return /^[-\d.]+$/.test(value) && Number(value) >= (item.from ?? -Infinity) && Number(value) <= (item.to ?? Infinity);
}

function applies(rule, purchase) {
  const valueOf = (field) =>
    ["hour", "weekday"].includes(field) ? local(purchase.ms, rule.zone)[field] : purchase[field];
  const matches = (conditions) =>
    Object.entries(conditions).every(([field, items]) => items.some((item) => fitsItem(field, item, valueOf(field))));
  return (!rule.when || matches(rule.when)) && !(rule.unless && matches(rule.unless));
}

/** The count, the total or the number of different values of some purchases. */
function measure(rule, purchases) {
  if (rule.of) return new Set(purchases.map((p) => comparable(rule.of, p[rule.of]))).size;
  return purchases.reduce((sum, { total }) => sum + ("max-count" in rule ? Math.sign(total) : total), 0);
}

/** Tries every window that ends at the purchase or at a later approval. */
function fullest(rule, counted, purchase) {
  const all = [...counted, purchase];
  const ends = all.map(({ ms }) => ms).filter((ms) => ms >= purchase.ms && ms <= purchase.ms + length(rule));
  if (rule.per) {
    const period = ({ ms }) => periodOf(rule, ms);
    return measure(rule, all.filter((p) => period(p) === period(purchase)));
  }
  const from = ends.map((end) => end - length(rule));
  return Math.max(...ends.map((end, n) => measure(rule, all.filter(({ ms }) => ms >= from[n] && ms <= end))));
}

function controlOf({ settings: { controls = {} } }, rule, purchase) {
  const ofCard = rule["per-card"]
    ? controls[`${rule.violation}/${comparable("card-id", purchase["card-id"])}`]
    : undefined;
  return ofCard ?? (takesList(rule) || rule["per-account"] ? controls[rule.violation] : undefined);
}

const isSkipped = (rule, state) => rule["skip-allow-listed"] && state.settings["allow-listed"];

function limitOf(rule, state, purchase) {
  const limit = controlOf(state, rule, purchase) ??
    rule["max-amount"] ?? rule["max-count"] ?? rule["max-total"] ?? rule["max-distinct"];
  return limit === "unlimited" ? Infinity : Number(limit);
}

const countedBy = (rule, state, purchase) =>
  state.approvals.filter((earlier) =>
    (!rule["per-card"] || equal("card-id", earlier["card-id"], purchase["card-id"])) &&
    earlier.kind === "transaction" && earlier.total > 0 && applies(rule, earlier)
  );

function inquire(state, inquiry, rules) {
  const ms = Date.parse(inquiry.time);
  if (isTooOld(state, ms, rules)) return { violations: ["transaction-too-old"] };
  const caps = rules.filter((rule) =>
    ("max-count" in rule || "max-total" in rule) && limitOf(rule, state, inquiry) < Infinity &&
    (!rule["per-card"] || "card-id" in inquiry) && !rule.same?.length &&
    !rule.shadow && !isSkipped(rule, state)
  );
  const allowances = caps.map((rule) => ({
    violation: rule.violation,
    limit: limitOf(rule, state, inquiry),
    left: Math.max(0, limitOf(rule, state, inquiry) - fullest(rule, countedBy(rule, state, inquiry), { ms, total: 0 })),
    ...(rule.per && { "resets-at": new Date(startOfNext(rule, ms)).toISOString() }),
  }));
  return { allowances };
}

const takesList = (rule) => "allow-only" in rule || "block" in rule;
const takesControl = (rule) => takesList(rule) || rule["per-account"] || rule["per-card"];

function areValid(controls, rules) {
  return Object.entries(controls).every(([name, value]) =>
    value === null ||
    rules.some((rule) =>
      rule.violation === name.split("/")[0] &&
      (name.includes("/") ? rule["per-card"] : takesList(rule) || rule["per-account"]) &&
      (Array.isArray(value) ? takesList(rule) : !takesList(rule) && value >= 0)
    )
  );
}

function setControls({ settings }, written) {
  const changes = Object.fromEntries(Object.entries(written).map(([name, value]) => [name.toLowerCase(), value]));
  settings.controls = { ...settings.controls, ...changes };
  for (const name in changes) if (changes[name] === null) delete settings.controls[name];
  if (Object.keys(settings.controls).length === 0) delete settings.controls;
}

/** The reason for which a rule is broken, or nothing. */
function judge(rule, state, purchase, explain) {
  const { violation } = rule;
  if (rule.test) return rule.test(state, purchase) && { violation, ...rule.figures?.(state, purchase) };
  if (!applies(rule, purchase) || isSkipped(rule, state)) return undefined;
  if (rule.deny) return { violation };
  if (takesList(rule)) {
    const field = rule.block ?? rule["allow-only"];
    const isListed = controlOf(state, rule, purchase)?.some((item) => fitsItem(field, item, purchase[field]));
    return isListed === "block" in rule && { violation };
  }
  const limit = limitOf(rule, state, purchase);
  if ("max-amount" in rule) return purchase.amount > limit && { violation, observed: purchase.amount, limit };

  const hasField = (p) => !rule.of || comparable(rule.of, p[rule.of]) !== undefined;
  if (!hasField(purchase)) return undefined;
  const counted = countedBy(rule, state, purchase).filter((earlier) =>
    hasField(earlier) && (rule.same ?? []).every((field) => equal(field, earlier[field], purchase[field]))
  );
  const observed = fullest(rule, counted, purchase);
  if (observed <= limit) return undefined;
  const afterEach = ({ ms }) => rule.per ? startOfNext(rule, ms) : ms + length(rule) + 1;
  const retry = !explain ? undefined : counted.map(afterEach).sort((a, b) => a - b)
    .find((ms) => ms > purchase.ms && fullest(rule, counted, { ...purchase, ms }) <= limit);
  return { violation, observed, limit, ...(retry !== undefined && { "retry-at": new Date(retry).toISOString() }) };
}

function rulesOf({ rules: policy, "time-zone": zone = "UTC" }) {
  const named = (rule) => (other) => other.violation === rule.violation;
  return [
    { violation: "card-not-active", test: (state) => !state.settings["active-card"] },
    {
      violation: "insufficient-limit",
      test: (state, { amount }) => amount > state.limit,
      figures: (state, { amount }) => ({ observed: amount, limit: state.limit }),
    },
    ...WINDOWS.map((rule) => ({ ...rule, ...policy.find(named(rule)) })),
    {
      violation: "merchant-denied",
      test: (state, { merchant }) => state.settings["deny-list"]?.some((name) => equal("merchant", name, merchant)),
    },
    ...policy.filter((rule) => !WINDOWS.some(named(rule))),
  ].filter((rule) => rule.enabled !== false).map((rule) => ({ ...rule, zone }));
}

/** The built-in rules that the model knows. Tests against it leave out any other. */
export const MODELLED = rulesOf({ rules: [] }).map(({ violation }) => violation);

/** Every sixteenth approval forgets, by the earliest time among the sixteen. */
function remember(state, entry, longest) {
  state.approvals.push(entry);
  state.all.push(entry);
  if (state.all.length % 16 > 0) return;
  const earliest = Math.min(...state.all.slice(-16).map(({ ms }) => ms));
  const days = state.all.some((approval) => "transaction-id" in approval) ? 35 : 1;
  state.approvals = state.approvals.filter(({ ms }) => earliest - ms <= days * UNITS.d + longest);
}

function isTooOld(state, timeMs, rules) {
  const forgotten = new Set(state.all).difference(new Set(state.approvals));
  return forgotten.values().some(({ ms }) => timeMs <= ms + Math.max(0, ...rules.map(length)));
}

const fits = (limit, change) => BigInt(limit) + BigInt(change) <= MAX && BigInt(limit) + BigInt(change) >= -MAX;

function moveMoney(state, kind, body, rules, explain, isJudged = kind === "transaction") {
  const entry = { ...body, kind, total: body.amount, ms: Date.parse(body.time), "account-id": state.id };
  const longest = Math.max(0, ...rules.map(length));
  const earlier = withId(state, body["transaction-id"]);
  if (earlier?.amount === 0 && kind === "transaction") return { violations: ["transaction-reversed"] };
  if (earlier) {
    const alike = earlier.kind === kind && earlier.amount === entry.amount && earlier.ms === entry.ms &&
      equal("merchant", earlier.merchant, entry.merchant);
    if (!alike) return { violations: ["transaction-id-reused"] };
    return earlier.total === 0 ? { violations: ["transaction-reversed"] } : { replayed: true };
  }
  if (isTooOld(state, entry.ms, rules)) return { violations: ["transaction-too-old"] };
  const change = kind === "credit" ? entry.amount : -entry.amount;
  if (!isJudged && !fits(state.limit, change)) return { violations: ["limit-overflow"] };

  const broken = (shadow) =>
    rules.filter((rule) => isJudged && !!rule.shadow === shadow)
      .map((rule) => judge(rule, state, entry, explain)).filter(Boolean);
  const [real, shadows] = [broken(false), broken(true)];
  if (real.length === 0) {
    remember(state, entry, longest);
    state.limit += change;
  }
  return {
    violations: real.map(({ violation }) => violation),
    ...(shadows.length > 0 && { shadow: shadows.map(({ violation }) => violation) }),
    ...(explain && real.length + shadows.length > 0 && { reasons: [...real, ...shadows] }),
  };
}

function withId(state, id) {
  return id === undefined ? undefined : state.approvals.find((e) => equal("account-id", e["transaction-id"], id));
}

function changeTotal(state, kind, body, rules) {
  const earlier = withId(state, body["transaction-id"]);
  if (!earlier && kind === "settlement" && body.merchant && body.time) {
    return moveMoney(state, "transaction", body, rules, false, false);
  }
  if (earlier?.kind !== "transaction") return { violations: ["transaction-not-found"] };
  const total = kind === "reversal" ? 0 : body.amount;
  if (earlier.total === total) return { replayed: true };
  if (kind === "reversal" && ![undefined, earlier.amount, earlier.total].includes(body.amount)) {
    return { violations: ["amount-differs"] };
  }
  if (!fits(state.limit, earlier.total - total)) return { violations: ["limit-overflow"] };
  state.limit += earlier.total - total;
  earlier.total = total;
}

export function modelAnswers(operations, policy = { rules: [] }, explain = false) {
  const rules = rulesOf(policy);
  const states = [];
  return operations.map((operation) => {
    const kind = Object.keys(operation).find((key) => key !== "account-id");
    const body = operation[kind];
    const id = operation["account-id"] ?? body["account-id"] ?? (kind === "account" ? body.id : undefined);
    let state = states.find((state) => equal("account-id", state.id, id));
    if (!state && id === undefined && kind !== "account" && states.length > 0) {
      if (kind !== "transaction" || states.length > 1) return { account: {}, violations: ["invalid-operation"] };
      state = states[0];
    }

    const controls = (kind === "account" && !rules.some(takesControl) ? undefined : body.controls) ?? {};
    if (!areValid(controls, rules)) return { account: {}, violations: ["invalid-operation"] };

    let outcome;
    const settings = Object.fromEntries(
      ["active-card", "allow-listed", "deny-list"].filter((key) => key in body).map((key) => [key, body[key]]),
    );
    if (kind === "account" && state) outcome = { violations: ["account-already-initialized"] };
    else if (kind === "account") {
      states.push(state = { id, limit: body["available-limit"], settings, approvals: [], all: [] });
    } else if (!state) return { account: {}, violations: ["account-not-initialized"] };
    else if (kind === "update") Object.assign(state.settings, settings);
    else if (kind === "allow-list") state.settings["allow-listed"] = body.active;
    else if (kind === "deny-list") state.settings["deny-list"] = body;
    else if (kind === "reversal" || kind === "settlement") outcome = changeTotal(state, kind, body, rules);
    else if (kind === "inquiry") outcome = inquire(state, body, rules);
    else outcome = moveMoney(state, kind, body, rules, explain);
    if (!outcome) setControls(state, controls);

    const account = { ...(id !== undefined && { id: state.id }), "available-limit": state.limit, ...state.settings };
    return { account, violations: [], ...outcome };
  });
}
