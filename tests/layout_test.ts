import { assert, assertEquals } from "@std/assert";
import { ROOT } from "./support/program.ts";

/** What each place under src/ may import, besides itself. */
const MAY_IMPORT = {
  core: [],
  wire: ["core"],
  input: ["@std/streams"],
  "ledger.ts": ["core"],
  "read.ts": ["core", "input", "wire"],
  "suggest.ts": ["@std/text"],
  policy: ["core", "wire", "suggest.ts", "zod", "@std/yaml"],
  backtest: ["core", "wire", "ledger.ts", "read.ts"],
  http: ["core", "wire", "input", "ledger.ts", "read.ts", "deno.json", "hono", "@std/crypto"],
  cluster: ["core", "wire", "read.ts", "http", "@restatedev/restate-sdk"],
  cli: ["core", "wire", "input", "read.ts", "suggest.ts", "policy", "http", "@std/cli"],
  commands: ["core", "wire", "ledger.ts", "policy", "backtest", "http", "cluster", "cli"],
  "mod.ts": ["core", "wire", "ledger.ts", "policy"],
};

const read = (path) => Deno.readTextFileSync(`${ROOT}/${path}`);
const filesIn = (folder) =>
  [...Deno.readDirSync(`${ROOT}/${folder}`)]
    .flatMap(({ name, isDirectory }) => isDirectory ? filesIn(`${folder}/${name}`) : `${folder}/${name}`);
const placeOf = (path) => path.match(/^(?:src\/)?((?:@[^/]+\/)?[^/]+)/)[1];

function importsOf(path, pattern = /(?:from |import ?\(?)"(.+?)"/g) {
  if (!path.endsWith(".ts")) return [];
  return [...read(path).matchAll(pattern)]
    .map(([, name]) => name.startsWith(".") ? new URL(name, `file:///${path}`).pathname.slice(1) : name);
}

/** The places that load with a file, which leaves out types and `import()`. */
function loadedWith(...paths) {
  const loaded = new Set(paths);
  for (const path of loaded) for (const next of importsOf(path, /^import (?!type )[^;]*?"(.+?)"/gm)) loaded.add(next);
  return new Set(loaded.values().map(placeOf));
}

Deno.test("each place imports only what the layout allows", () => {
  const strays = filesIn("src").flatMap((path) =>
    importsOf(path).filter((name) => ![placeOf(path), ...MAY_IMPORT[placeOf(path)]].includes(placeOf(name)))
      .map((name) => `${path} imports ${name}`)
  );
  assertEquals(strays, []);
});

Deno.test("the main job loads no extras, and serve neither policies nor the cluster", () => {
  const extras = new Set([
    "policy",
    "zod",
    "@std/yaml",
    "backtest",
    "http",
    "hono",
    "cluster",
    "@restatedev/restate-sdk",
  ]);
  assert(loadedWith("main.ts").has("@std/streams"));
  assertEquals(loadedWith("main.ts").intersection(extras), new Set());
  assertEquals(loadedWith("src/commands/serve.ts").intersection(extras), new Set(["http", "hono"]));
});

Deno.test("the core touches no runtime, clock or chance", () => {
  assertEquals(
    filesIn("src/core").filter((path) => /\b(Deno|Date|Temporal|performance|random|console)\b/.test(read(path))),
    [],
  );
});
