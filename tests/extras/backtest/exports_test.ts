// Each testdata/tables/NAME.csv goes through `authorize import`, with the map NAME.yaml if there is one. NAME.json has
// the exit status, the cents of the purchases and refunds, and words that standard error must or must not have. Where
// it is a list, any one of its items will do.
import { assert, equal } from "@std/assert";
import { ROOT, run } from "../../support/program.ts";

const cwd = `${ROOT}/testdata/tables`;
const files = Array.from(Deno.readDirSync(cwd), ({ name }) => name);

for (const name of files.filter((file) => file.endsWith(".csv")).map((file) => file.slice(0, -4))) {
  Deno.test(`export: ${name}`, async () => {
    const map = files.includes(`${name}.yaml`) ? ["--columns", `${name}.yaml`] : [];
    const { code, stdout, stderr } = await run(["import", ...map], Deno.readFileSync(`${cwd}/${name}.csv`), { cwd });
    const operations = stdout.split("\n").filter(Boolean).map((line) => JSON.parse(line));
    const amounts = (kind) => operations.flatMap((operation) => operation[kind]?.amount ?? []);
    const isSaid = (word) => stderr.toLowerCase().includes(word.toLowerCase());
    const holds = ({ status = 0, purchases = [], refunds = [], says = [], "never-says": neverSays = [] }) =>
      equal([code, amounts("transaction"), amounts("credit")], [status, purchases, refunds]) &&
      says.every(isSaid) && !neverSays.some(isSaid);
    assert([JSON.parse(Deno.readTextFileSync(`${cwd}/${name}.json`))].flat().some(holds), stdout + stderr);
  });
}
