// V8 ends the process when its heap runs out, and so does the kernel when the machine does. This tells shortly before.

const MB = 1024 * 1024;
/** A look at the heap takes as long as some operations do, so it comes after so many characters of input. */
const LOOK_EVERY = 256 * 1024;

let unseen = 0;
let roomBytes: number | undefined;
/** Below this, the heap is not worth a collection. */
let watchedBytes = 48 * MB;
/** While it is full, it is collected for at most a tenth of the time, to see if room has been made. */
let fullUntilMs: number | undefined;

/** Whether there is too little memory left to keep what these inputs may add. */
export function isHeapFull(inputs: readonly { readonly text: string }[]): boolean {
  if (fullUntilMs !== undefined) return performance.now() < fullUntilMs || isFullOnceCollected();
  for (const { text } of inputs) unseen += text.length;
  if (unseen < LOOK_EVERY) return false;
  unseen = 0;
  const { heapUsed } = Deno.memoryUsage();
  return heapUsed >= watchedBytes && heapUsed >= (roomBytes ??= measureRoom()) && isFullOnceCollected();
}

function isFullOnceCollected(): boolean {
  const startMs = performance.now();
  Reflect.get(globalThis, "gc")?.();
  const liveBytes = Deno.memoryUsage().heapUsed;
  watchedBytes = liveBytes + 0.1 * roomBytes!;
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
