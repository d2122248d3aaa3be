import { assert, assertEquals } from "@std/assert";
import { ROOT } from "./support/program.ts";

/** What each place under src/ may import, besides itself. */
const MAY_IMPORT = {
  core: [],
  wire: ["core", "@std/text", "moment-timezone"],
  input: ["wire", "@std/streams"],
  store: ["core", "wire", "node:sqlite", "node:timers", "node:path"],
  cluster: ["core", "wire", "store", "@restatedev/restate-sdk"],
  policy: ["core", "wire", "zod", "@std/yaml"],
  table: ["input", "wire", "policy", "zod", "papaparse"],
  backtest: ["core", "wire", "store", "policy"],
  http: ["core", "wire", "input", "store", "deno.json", "hono", "@std/crypto"],
  cli: ["core", "wire", "input", "store", "policy", "table", "@std/cli"],
  commands: ["core", "wire", "store", "policy", "table", "backtest", "http", "cluster", "cli"],
  "mod.ts": ["core", "wire", "store", "policy"],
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
function loadedWith(path) {
  return new Set(filesLoadedWith(path).values().map(placeOf));
}

function filesLoadedWith(...paths) {
  const loaded = new Set(paths);
  for (const path of loaded) for (const next of importsOf(path, /^import (?!type )[^;]*?"(.+?)"/gm)) loaded.add(next);
  return loaded;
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
    "table",
    "papaparse",
    "backtest",
    "http",
    "hono",
    "node:sqlite",
    "cluster",
    "@restatedev/restate-sdk",
  ]);
  assertEquals([...filesLoadedWith("main.ts")].filter((path) => /further|zone/.test(path)), []);
  assert(!loadedWith("src/commands/backtest.ts").has("table"));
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
