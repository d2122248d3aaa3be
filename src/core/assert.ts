/** Stops at a broken precondition, before it can cost money or data. */
export function assert(holds: boolean, precondition: string): asserts holds {
  if (!holds) throw new RangeError(precondition);
}
