import { concat } from "../input/encoding.ts";
import { HttpError } from "./responses.ts";

const DISCARD_MS = 1000;

/** The whole body. Nothing is decided before it is in, so a client that stalls or drops changes nothing. */
export async function readBody(request: Request, maxMiB: number): Promise<Uint8Array> {
  const maxBytes = maxMiB * 1024 * 1024;
  const length = request.headers.has("transfer-encoding") ? null : request.headers.get("content-length");
  let body: Uint8Array | undefined;
  try {
    // Reading at once takes far less time than through `request.body`, but only a known length allows it.
    if (length === null) body = await readUpTo(maxBytes, request.body);
    else if (Number(length) <= maxBytes) body = await request.bytes();
  } catch {
    throw new HttpError(400, "the body was cut off");
  }
  if (!body) throw new HttpError(413, `the body must be at most ${maxMiB} MiB`);
  return body;
}

/**
 * Takes in the body of a refused request, for a moment. Deno 2.7 would close the connection at once, and a client that
 * is still sending would see a broken pipe in place of the answer.
 */
export async function discardBody({ body, headers }: Request): Promise<void> {
  if (!body || body.locked || headers.has("expect")) return;
  const signal = AbortSignal.timeout(DISCARD_MS);
  const timeout = new Promise((resolve) => signal.addEventListener("abort", resolve));
  await Promise.race([body.pipeTo(new WritableStream(), { signal }).catch(() => {}), timeout]);
}

async function readUpTo(maxBytes: number, stream: ReadableStream<Uint8Array> | null): Promise<Uint8Array | undefined> {
  const chunks: Uint8Array[] = [];
  for await (const chunk of stream?.values({ preventCancel: true }) ?? []) {
    if ((maxBytes -= chunk.length) < 0) return undefined;
    chunks.push(chunk.slice());
  }
  return concat(chunks);
}
