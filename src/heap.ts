// Detects that memory is nearly full, before V8 or the kernel kills the process for lack of it.

const MB = 1024 * 1024;
/** Checking the heap takes as long as several operations do, so it is done only after this much input. */
const CHECK_EVERY_CHARS = 256 * 1024;
/** Parsing takes about this much for each value, where JSON may have only two characters. */
const BYTES_PER_VALUE = 100;

let charsSinceCheck = 0;
let room: number | undefined;
/** While the heap is smaller than this, no garbage collection is forced. */
let gcThresholdBytes = 0;
/** A full heap is not checked again until this time, so that collections take at most a tenth of the time. */
let fullUntilMs: number | undefined;

/** Whether there is too little memory left to keep what these inputs may add. */
export function isHeapFull(inputs: readonly { readonly text: string }[]): boolean {
  if (fullUntilMs !== undefined) return performance.now() < fullUntilMs || isFullOnceCollected();
  for (const { text } of inputs) charsSinceCheck += Math.max(text.length, BYTES_PER_VALUE);
  // Input that completes no operation may be adding to a long one.
  if (inputs.length === 0) charsSinceCheck += CHECK_EVERY_CHARS / 4;
  if (charsSinceCheck < CHECK_EVERY_CHARS) return false;
  charsSinceCheck = 0;
  const { heapUsed } = Deno.memoryUsage();
  return heapUsed >= gcThresholdBytes && heapUsed >= roomBytes() && isFullOnceCollected();
}

/** Whether parsing a text could use up the memory all at once. */
export function isTooLargeToParse(json: string): boolean {
  if (json.length < CHECK_EVERY_CHARS) return false;
  let values = 0;
  for (const separator = /[,[{]/g; separator.test(json);) values++;
  const allowedBytes = roomBytes() - values * BYTES_PER_VALUE;
  return Deno.memoryUsage().heapUsed > allowedBytes && collectGarbage() > allowedBytes;
}

/** Three quarters of what V8, the machine and any container allow, less what the runtime itself takes. */
export function roomBytes(): number {
  if (room !== undefined) return room;
  const limits = [globalThis.process.getBuiltinModule("node:v8").getHeapStatistics().heap_size_limit];
  if (Deno.permissions.querySync({ name: "sys", kind: "systemMemoryInfo" }).state === "granted") {
    limits.push(Deno.systemMemoryInfo().total, globalThis.process.constrainedMemory() || Infinity);
  }
  // Deno cannot read `ulimit -d`, but an allocation shows it. One that is never touched takes no memory.
  let free = Math.min(...limits);
  while (free > MB && !canAllocate(0.75 * free)) free *= 0.7;
  return room = free < Math.min(...limits) ? free / 3 + 10 * MB : 0.75 * free - 100 * MB;
}

function canAllocate(bytes: number): boolean {
  try {
    return new ArrayBuffer(bytes).transfer(0).byteLength === 0;
  } catch {
    return false;
  }
}

function isFullOnceCollected(): boolean {
  const startMs = performance.now();
  const liveBytes = collectGarbage();
  gcThresholdBytes = liveBytes + 0.1 * roomBytes();
  fullUntilMs = liveBytes > 0.9 * roomBytes() ? startMs + 10 * (performance.now() - startMs) : undefined;
  return fullUntilMs !== undefined;
}

/** Gives the bytes that are still in use. */
function collectGarbage(): number {
  Reflect.get(globalThis, "gc")?.();
  return Deno.memoryUsage().heapUsed;
}
