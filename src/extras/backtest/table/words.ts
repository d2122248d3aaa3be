// All the words that a table is recognized by. Each pattern is matched against a header or a value in its folded form:
// in lower case, without accents, and with only its letters and digits.

export function foldWords(text: string): string {
  return text.normalize("NFKD").toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
}

/** Makes a pattern for a whole text that is any of these alternatives, which are separated by blanks. */
function anyOf(alternatives: string): RegExp {
  return new RegExp(`^${groupOf(alternatives)}$`);
}

function groupOf(alternatives: string): string {
  return `(?:${alternatives.trim().split(/\s+/).join("|")})`;
}

const PURCHASE = "(?:transaction|trans|txn|tx|purchase|payment|auth|authori[sz]ation)";
const NUMBER = "(?:id|number|num|no|nr|token)";
const DATE = "(?:date|datetime|timestamp)(?:utc|local)?";
const AMOUNT = "(?:amount|amt|betrag|bedrag|montant|importe|importo|valor|belopp|belop|kwota)";
const IN_CURRENCY = `(?:in|en)?(?:${Intl.supportedValuesOf("currency").join("|").toLowerCase()}|rs|euros?)`;
const CURRENCY = "(?:currency|curr?|ccy|wahrung|devise|valuta|moneda|moeda)";

export const CARD_NUMBER = anyOf(`(?:card|creditcard|cc)${NUMBER}? pan (?:card)?last(?:4|four)(?:digits)?`);
export const CARD_NAME = anyOf("card(?:name|nickname|label|alias)");
export const OWNER = anyOf(`(?:user|customer|client|cardholder|cardmember|employee)(?:${NUMBER}|name)?`);
export const PEOPLE_HEADER = anyOf(`(?:first|last|middle|full|given|family|sur|fore)?name first last nameoncard
  .*(?:user|customer|client|holder|member|employee|owner|person|approver|manager|buyer|spender|by)(?:first|last|full)?(?:name)?
  nome(?:completo|nocartao)? nombre(?:completo)? sobrenome apellidos? titular portador cliente`);
export const CLOCK = anyOf(`${PURCHASE}?(?:time|timeofday|hora|uhrzeit|heure)(?:utc|local)?`);
export const DATE_PARTS = ["year", "month", "day"];

/** The headers of each field, best first. A later pattern is tried only if no column matches an earlier one. */
export const HEADERS: Readonly<Record<string, readonly RegExp[]>> = {
  "account-id": [
    anyOf(`${CARD_NUMBER.source} (?:account|acct)${NUMBER}?`),
    anyOf("(?:account|acct)(?:name|nickname|label) nameoncard kartennummer kaartnummer numerodecarte"),
  ],
  "transaction-id": [anyOf(`${PURCHASE}${NUMBER}`)],
  merchant: [
    anyOf("(?:merchant|vendor|payee|supplier|store|shop|counterparty|cardacceptor)(?:name)?"),
    anyOf(`${PURCHASE}?(?:description|details|narrative) merchantid`),
    anyOf("beschreibung omschrijving libelle descripcion descricao descrizione handler estabelecimento"),
  ],
  amount: [
    anyOf(
      `(?:billing|billed|settled|settlement|charged)(?:gross)?${AMOUNT}(?:${IN_CURRENCY})? amount(?:billed|charged)`,
    ),
    anyOf(".*(?:amount|amt)(?:usd|eur|gbp|brl|cad|aud|chf|inr|mxn)? betrag montant importe valor"),
    anyOf(`${PURCHASE}?${AMOUNT}(?:${IN_CURRENCY})?`),
    anyOf("total value price"),
  ],
  // The purchase's own date comes before the one on which the bank posted it.
  time: [
    anyOf(`${PURCHASE}${DATE} ${PURCHASE}date${PURCHASE}time`),
    anyOf(`(?:created|unix|local)?${DATE} (?:created|authori[sz]ed)(?:at|utc)? unixtime datum fecha data`),
    anyOf(`(?:started|authori[sz]ed|operation)${DATE} (?:created|started|authori[sz]ed)on dateof${PURCHASE}
      (?:einkaufs|kauf|transaktions|umsatz|beleg|transactie)datum datedoperation dateoperation fechaoperacion`),
    anyOf(`(?:post|posted|posting|booking)${DATE}`),
    anyOf(`(?:completed|processed|processing|settled|settlement|clearing)${DATE} date(?:processed|posted)
      buchungs(?:tag|datum) boekdatum`),
  ],
  mcc: [anyOf("(?:merchant)?mcc(?:code)? merchantcategorycode")],
  country: [anyOf("(?:merchant)?country(?:code)?")],
  fraud: [anyOf("(?:is|tx)?fraud(?:ulent|flag|label)?")],
};

/** A part of a header that shows that its money is not what the card was billed. */
export const NOT_BILLED = anyOf(`
  .*(?:(?<!cof)fee|balance|saldo|commission|surcharge|markup|cashback|reward|discount|interest|limit|available).*
  .*(?:foreign|intl|international|original|exchange).*
  (?:orig|fx|local|merchant|tax|salestax|vat|gst|tip)(?:${AMOUNT}|${CURRENCY}).*
`);

/** The headers of the two columns of a table that has money out and money in apart. */
export const DEBIT_HEADER = amountsOf(
  `debits? debited withdrawals? moneyout paidout outflow out belastung soll ausgang af
  debet debito cargos? addebiti uscite`,
);
export const CREDIT_HEADER = amountsOf(
  `credits? credited deposits? moneyin paidin inflow in gutschrift haben eingang bij
  kredit credito abonos? accrediti entrate`,
);

function amountsOf(alternatives: string): RegExp {
  return anyOf(`${AMOUNT}?${groupOf(alternatives)}${AMOUNT}?(?:${IN_CURRENCY})?`);
}

/** The header of a column of directions. */
export const DIRECTION_HEADER = anyOf(`${PURCHASE}?direction richtung sens afbij bijaf sh sollhaben(?:kennzeichen)?
  (?:debit(?:or)?credit|credit(?:or)?debit|drcr|crdr|dbcr|cdtdbt|dc|cd|inout|outin)(?:indicator|ind|flag|type|code|mark)?
  (?:billing)?(?:amount)?sign debetcredit creditdebet debitocredito`);
/** The header of a column that may hold directions, or something else. A column without a header is one too. */
export const TYPE_HEADER = anyOf(`(?:transaction|trans|txn|tx)?(?:type|kind|typ|tipo|art) entrytype details (?:)`);

export const MONEY_OUT = anyOf(
  `debit debited dr db dbt dbit deb d out outgoing outflow outbound moneyout withdrawal expense
  purchase af uit debet soll s belastung ausgang debito cargo salida saida addebito uscita sortie obciazenie`,
);
export const MONEY_IN = anyOf(`credit credited cr crdt cred c in incoming inflow inbound moneyin deposit income
  refund bij kredit k haben h gutschrift eingang credito abono entrada accredito entrata entree uznanie`);
/** In a column of their own, these letters mean a direction only if the header matches `DIRECTION_HEADER`. */
export const VAGUE_DIRECTION = anyOf("s h k");
/** Values that suggest a refund in a column that does not settle the direction. */
export const REFUND_HINT = anyOf("c cr credit refund return");

/** The header of a column that says whether the purchase went through. `Card Status`, for one, does not. */
export const STATUS_HEADER = anyOf(
  `${PURCHASE}?(?:status|state|result|outcome|response) statut etat estado stato situacao`,
);
export const SPENT_NOTHING = anyOf(
  `(?:declined?|denied|failed|failure|rejected|refused|cancell?ed|reverted|reversed|void).*
  abgelehnt storniert fehlgeschlagen geweigerd geannuleerd mislukt (?:refuse|annule|echoue|rejete)e?
  (?:rechazad|cancelad|fallid|anulad|recusad|negad|estornad|rifiutat|annullat)[ao]`,
);

/** The header of a column of currencies. Its group is what comes before that word, such as `billing`. */
export const CURRENCY_HEADER = new RegExp(`^(.*?)${CURRENCY}(?:code)?$`);
/** The same for a column of amounts. The second group is a currency that the header names. */
export const AMOUNT_HEADER = new RegExp(`^(.*?)(?:gross|net)?${AMOUNT}(?:(${IN_CURRENCY})$)?`);

/** What a total row has instead of a date and a merchant. This pattern is matched against the unfolded cell. */
export const TOTAL = /^(?:(?:grand |sub[- ]?)?totals?|sum|summe):?$|^$/i;

/** Whether a column could be read as something, depending on what the other columns hold. */
export function isKnownHeader(header: string): boolean {
  const others = [CARD_NAME, OWNER, CLOCK, DEBIT_HEADER, CREDIT_HEADER, DIRECTION_HEADER, TYPE_HEADER, STATUS_HEADER];
  const patterns = [...Object.values(HEADERS).flat(), ...others, CURRENCY_HEADER];
  return DATE_PARTS.includes(header) || patterns.some((pattern) => pattern.test(header));
}
