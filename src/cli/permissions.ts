/** The permissions that a command may keep. Every command may read files and ask for the size of the memory. */
export type Permission = "write" | "net" | "env";

/** Revokes all other permissions. The built program never has `run` or `ffi`, but a run from source may. */
export function keepOnly(kept: readonly Permission[]): void {
  for (const name of ["write", "net", "env", "run", "ffi"] as const) {
    if (!kept.includes(name as Permission)) Deno.permissions.revokeSync({ name });
  }
}
