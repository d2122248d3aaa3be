/** The number that some digits of a text spell. */
export function digits(text: string, from: number, to: number): number {
  let value = 0;
  for (let at = from; at < to; at++) value = value * 10 + (text.charCodeAt(at) - 0x30);
  return value;
}

/** A copy to keep. V8 makes a slice of 13 characters or more a view, which would keep a chunk of input alive. */
export function detached(slice: string): string {
  return slice.length < 13 ? slice : (" " + slice).slice(1);
}
