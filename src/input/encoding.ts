export type Bytes = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

export const LF = 0x0a;
export const CR = 0x0d;

export const isLineEnd = (byte: number): boolean => byte === LF || byte === CR;

const lenient = new TextDecoder("utf-8", { ignoreBOM: true });
const strict = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

/** Turns a stream that starts with a UTF-16 byte-order mark into UTF-8, and passes any other through. */
export async function* withoutUtf16(bytes: Bytes): AsyncGenerator<Uint8Array> {
  let start: Uint8Array | undefined = new Uint8Array();
  let utf16: TextDecoder | undefined;
  for await (let chunk of bytes) {
    if (start) {
      chunk = start = concat([start, chunk]);
      if (start.length === 0 || (start.length === 1 && start[0]! >= 0xfe)) continue;
      if (start[0] === 0xff && start[1] === 0xfe) utf16 = new TextDecoder("utf-16le");
      if (start[0] === 0xfe && start[1] === 0xff) utf16 = new TextDecoder("utf-16be");
      start = undefined;
    }
    yield utf16 ? new TextEncoder().encode(utf16.decode(chunk, { stream: true })) : chunk;
  }
  yield start ?? new TextEncoder().encode(utf16?.decode());
}

/** Decodes whole lines: each as UTF-8, or as Windows-1252 if it is not valid UTF-8. */
export function decodeLines(bytes: Uint8Array, onWindows1252?: () => void): string {
  let text = decodeUtf8(bytes);
  if (text !== undefined) return text;
  onWindows1252?.();
  const windows1252 = new TextDecoder("windows-1252");
  text = "";
  for (let start = 0, end = 1; end <= bytes.length; end++) {
    if (end < bytes.length && !isLineEnd(bytes[end]!)) continue;
    const line = bytes.subarray(start, end);
    text += decodeUtf8(line) ?? windows1252.decode(line).replaceAll("ï»¿", "\ufeff");
    start = end;
  }
  return text;
}

/** Gives nothing for bytes that are not valid UTF-8. */
export function decodeUtf8(bytes: Uint8Array): string | undefined {
  // The lenient decoder is much the quicker. It shows a fault as U+FFFD, which valid text may hold too.
  const text = lenient.decode(bytes);
  if (!text.includes("\ufffd")) return text;
  try {
    return strict.decode(bytes);
  } catch {
    return undefined;
  }
}

export function concat(parts: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}
