import { assertEquals } from "@std/assert";
import { fromSource, run, withFiles } from "../support/program.ts";
import { listening } from "../support/server.ts";

/** Says which permissions are left when the program ends. */
const WITNESS = `addEventListener("unload", () => console.error(
  ["write", "net", "env", "run", "ffi"].filter((name) => Deno.permissions.querySync({ name }).state === "granted").join()
));`;

for (
  const [args, kept] of [["", ""], ["export --help", ""], ["serve", "net,env"], ["serve --data d", "write,net,env"], [
    "worker",
    "net,env",
  ]]
) {
  Deno.test(`authorize ${args} keeps only the permissions [${kept}]`, () =>
    withFiles({ "witness.js": WITNESS }, async (cwd) => {
      const [words, program] = [args.split(" ").filter(Boolean), fromSource("--preload", `${cwd}/witness.js`)];
      const logs = kept
        ? (await (await listening(words, { cwd }, program)).stop()).logs
        : (await run(words, "", { cwd }, program)).stderr;
      assertEquals(logs, kept + "\n");
    }));
}
