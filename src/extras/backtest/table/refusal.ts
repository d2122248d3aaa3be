// deno-lint-ignore-file no-control-regex

/** A table that cannot be read without a guess. `map` is a column map for the user to finish. */
export class Refusal extends Error {
  constructor(message: string, readonly map = "") {
    super(message);
  }
}

/** Something that a table leaves open, and that the user must put in a map. */
export interface Question {
  readonly key: string;
  /** What the map may say. */
  readonly choices: string;
  readonly cause: string;
}

export type Ask = (question: Question) => void;

const DOWNLOAD_CSV = "download the statement as CSV instead";

/** What other files start with, as one character for each byte. */
const SIGNATURES: readonly [RegExp, string][] = [
  [/^\W*OFXHEADER|^\W*(?:<\?.*?\?>\s*)*<OFX>/is, `it is an OFX or QFX file; ${DOWNLOAD_CSV}`],
  [/^\W*!(?:Type:|Account|Option:)/i, `it is a QIF file; ${DOWNLOAD_CSV}`],
  [/^\W*<.*(?:xsd:camt\.|BkToCstmr)/s, `it is a camt file; ${DOWNLOAD_CSV}`],
  [
    /^(?:PK\x03\x04|\xd0\xcf\x11\xe0|(?:\xef\xbb\xbf)?\s*<(?:\?xml|html|!doctype|table))/i,
    "it is a workbook; save it as CSV",
  ],
  [/^\x1f\x8b/, "it is compressed; unpack it, or pipe it in through gunzip -c"],
  [/^(?:%PDF|PAR1|SQLite format)/, "it is not a text file; export it as CSV"],
  [
    /^(?!\xff\xfe(?!\0\0)|\xfe\xff).{0,63}\0/s,
    "it has NUL bytes; save it as CSV in UTF-8, or in UTF-16 with a byte-order mark",
  ],
];

export function checkIsText(start: Uint8Array): void {
  const text = String.fromCharCode(...start.subarray(0, 2048));
  for (const [signature, message] of SIGNATURES) if (signature.test(text)) throw new Refusal(message);
}
