/** A number that a double cannot tell from a whole one, kept as it was written so that no field takes it for one. */
export class RoundedNumber {
  constructor(readonly source: string) {}
}

const MAY_ROUND = /[:,[]\s*-?(?:[\d.]{16}|[\d.]+e)/i;
const NUMBER = /^-?(\d+)(?:\.(\d+))?(?:e(.+))?$/i;

/** `JSON.parse`, except that 9007199254740993 and 20.0000000000000001 do not pass for their neighbours. */
export function parseJson(text: string): unknown {
  return MAY_ROUND.test(text) ? JSON.parse(text, keepRounded) : JSON.parse(text);
}

function keepRounded(_key: string, value: unknown, { source = "" }: { source?: string } = {}): unknown {
  if (typeof value !== "number" || value !== Math.trunc(value)) return value;
  const [, whole = "", decimals = "", exponent = "0"] = NUMBER.exec(source) ?? [];
  const fraction = (whole + decimals).slice(Math.max(0, whole.length + Number(exponent)));
  return Number.isSafeInteger(value) && !/[1-9]/.test(fraction) ? value : new RoundedNumber(source);
}
