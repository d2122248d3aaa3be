// Detects that memory is nearly full, before V8 or the kernel kills the process for lack of it.

const MB = 1024 * 1024;
/** Checking the heap takes as long as several operations do, so it is done only after this much input. */
const CHECK_EVERY_CHARS = 256 * 1024;

let charsSinceCheck = 0;
let roomBytes: number | undefined;
/** While the heap is smaller than this, no garbage collection is forced. */
let gcThresholdBytes = 48 * MB;
/** A full heap is not checked again until this time, so that collections take at most a tenth of the time. */
let fullUntilMs: number | undefined;

/** Whether there is too little memory left to keep what these inputs may add. */
export function isHeapFull(inputs: readonly { readonly text: string }[]): boolean {
  if (fullUntilMs !== undefined) return performance.now() < fullUntilMs || isFullOnceCollected();
  for (const { text } of inputs) charsSinceCheck += text.length;
  if (charsSinceCheck < CHECK_EVERY_CHARS) return false;
  charsSinceCheck = 0;
  const { heapUsed } = Deno.memoryUsage();
  return heapUsed >= gcThresholdBytes && heapUsed >= (roomBytes ??= measureRoom()) && isFullOnceCollected();
}

function isFullOnceCollected(): boolean {
  const startMs = performance.now();
  Reflect.get(globalThis, "gc")?.();
  const liveBytes = Deno.memoryUsage().heapUsed;
  gcThresholdBytes = liveBytes + 0.1 * roomBytes!;
  fullUntilMs = liveBytes > 0.9 * roomBytes! ? startMs + 10 * (performance.now() - startMs) : undefined;
  return fullUntilMs !== undefined;
}

/** Three quarters of what V8, the machine and any container allow, less what the runtime itself takes. */
function measureRoom(): number {
  const limits = [process.getBuiltinModule("node:v8").getHeapStatistics().heap_size_limit];
  if (Deno.permissions.querySync({ name: "sys", kind: "systemMemoryInfo" }).state === "granted") {
    limits.push(Deno.systemMemoryInfo().total, process.constrainedMemory() || Infinity);
  }
  return 0.75 * Math.min(...limits) - 100 * MB;
}
