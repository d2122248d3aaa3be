/** A copy to keep. V8 makes a slice of 13 characters or more a view, which would keep a chunk of input alive. */
export function detached(slice: string): string {
  return slice.length < 13 ? slice : (" " + slice).slice(1);
}
