/** What a command may keep. Reading files and the size of the memory is always allowed. */
export type Permission = "write" | "net" | "env";

/** Gives up every permission but these, for good. `run` and `ffi` are there only when the source is run with them. */
export function keepOnly(kept: readonly Permission[]): void {
  for (const name of ["write", "net", "env", "run", "ffi"] as const) {
    if (!kept.includes(name as Permission)) Deno.permissions.revokeSync({ name });
  }
}
