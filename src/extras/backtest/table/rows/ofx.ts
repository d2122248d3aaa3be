// OFX and QFX as rows. In the SGML form a value has no closing tag, so a value is the text up to the next tag.
import { Parser } from "htmlparser2";
import { decodeLines, decodeUtf8 } from "../../../../input/encoding.ts";
import { Refusal } from "../refusal.ts";
import type { Row } from "./header.ts";

const HEADER = ["Account", "Date", "Description", "Amount", "Type", "Transaction ID", "Currency"];
const CHUNK_LENGTH = 64 * 1024;

/** The header is line 1, and each transaction is one more. */
export function* ofxRows(bytes: Uint8Array): Generator<Row[]> {
  const rows: Row[] = [{ line: 1, cells: HEADER }];
  const statement = new Map<string, string>(), ids = new Set<string>();
  let transaction: Map<string, string> | undefined;
  let [tag, text, line] = ["", "", 1];

  function endValue(): void {
    // A transaction may name another account, and a payee besides its own name.
    if (text.trim() && !transaction?.has(tag)) (transaction ?? statement).set(tag, text.trim());
    text = "";
  }

  function endTransaction(): void {
    if (!transaction) return;
    const first = (...tags: string[]): string => tags.map((tag) => transaction!.get(tag)).find(Boolean) ?? "";
    const account = statement.get("acctid") ?? "unknown", key = `${account} ${first("fitid")}`;
    // Some banks repeat an id, or write a decimal comma.
    const id = ids.has(key) ? "" : first("fitid");
    const amount = first("trnamt").replace(
      /^([^,]*),(\d+)$/,
      (_, units, decimals) => `${units.replaceAll(".", "")}.${decimals}`,
    );
    const cells = [
      account,
      first("dtuser", "dtposted"),
      first("name", "memo", "trntype"),
      amount,
      first("trntype"),
      id,
    ];
    rows.push({ line: ++line, cells: [...cells, statement.get("curdef") ?? ""] });
    ids.add(key);
    transaction = undefined;
  }

  const parser = new Parser({
    onopentagname(name) {
      endValue();
      if ((tag = name) !== "stmttrn") return;
      endTransaction();
      transaction = new Map();
    },
    ontext: (part) => void (text += part),
    onclosetag(name) {
      endValue();
      if (name === "stmttrn") endTransaction();
    },
  }, { xmlMode: true, lowerCaseTags: true });

  const whole = decoded(bytes);
  if (!/<\/OFX\s*>/i.test(whole)) throw new Refusal("it is an OFX file that has been cut short; download it again");
  for (let at = 0; at < whole.length; at += CHUNK_LENGTH) {
    parser.write(whole.slice(at, at + CHUNK_LENGTH));
    yield rows.splice(0);
  }
}

/** Many files that name another encoding are in UTF-8 all the same. */
function decoded(bytes: Uint8Array): string {
  const [, name = "1252"] = /(?:CHARSET:\s*|encoding=["'])([\w-]+)/.exec(decodeLines(bytes.subarray(0, 1024))) ?? [];
  try {
    return decodeUtf8(bytes) ??
      new TextDecoder(name.replace(/^8859/, "iso-$&").replace(/^\d+$/, "windows-$&"), { fatal: true }).decode(bytes);
  } catch {
    return decodeLines(bytes);
  }
}
