// Prints the licence notices of all that is in the program: the packages that main.ts reaches, Deno, and its engine.
interface Package {
  readonly name: string;
  readonly version: string;
  readonly dependencies: readonly string[];
  readonly registryUrl: string;
}

function info<T>(...args: string[]): T {
  const { stdout } = new Deno.Command(Deno.execPath(), { args: ["info", "--json", ...args], stderr: "inherit" })
    .outputSync();
  return JSON.parse(new TextDecoder().decode(stdout));
}

const { npmCache } = info<{ npmCache: string }>();
const graph = info<{ modules: { npmPackage?: string }[]; npmPackages: Record<string, Package> }>("main.ts");
const ids = new Set(graph.modules.flatMap(({ npmPackage }) => npmPackage ?? []));
for (const id of ids) for (const dependency of graph.npmPackages[id]!.dependencies) ids.add(dependency);

const notices = new Map<string, string>();
for (const id of ids) {
  const { name, version, registryUrl } = graph.npmPackages[id]!;
  const folder = `${npmCache}/${new URL(registryUrl).host.replace(":", "_")}/${name}/${version}`;
  // deno-std has no licence file: each of its modules begins with its notices.
  const files = Array.from(Deno.readDirSync(folder), (entry) => entry.name);
  const file = name === "deno-std" ? "yaml/parse.js" : files.find((file) => /^licen[cs]e/i.test(file));
  const { license } = JSON.parse(Deno.readTextFileSync(`${folder}/package.json`));
  notices.set(id, file ? Deno.readTextFileSync(`${folder}/${file}`).trim() : `Licence: ${license}`);
}

const mit = notices.values().find((text) => text.startsWith("MIT License"))!.match(/Permission is hereby.*/s)![0];
for (const [id, text] of notices) {
  if (id.startsWith("deno-std@")) notices.set(id, `${text.match(/(?<=^\/\/ )Copyright.*/gm)!.join("\n")}\n\n${mit}`);
}
notices.set(
  `Deno ${Deno.version.deno}`,
  `MIT License\n\nCopyright 2018-2026 the Deno authors\n\n${mit}\n\nDeno holds Rust crates, under licences of their own ` +
    "that are in its source: https://github.com/denoland/deno",
);
for (const name of ["V8", "ICU"]) notices.set(`${name}, in Deno`, Deno.readTextFileSync(`licenses/${name}.txt`).trim());
for (const [id, text] of notices) console.log(`== ${id}\n\n${text}\n`);
