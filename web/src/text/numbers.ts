/** Numbers arrive as text, since most are far beyond a double. */

const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹";
const SUBSCRIPTS = "₀₁₂₃₄₅₆₇₈₉";

function superscript(value: number): string {
  return String(BigInt(value)).replace(/./g, (char) => SUPERSCRIPTS[Number(char)] ?? "⁻");
}

export function subscript(value: number): string {
  return String(value).replace(/\d/g, (digit) => SUBSCRIPTS.charAt(Number(digit)));
}

/** Decimal text as ±mantissa × 10^exponent, with the mantissa in [1, 10) unless it is 0. */
function parts(decimal: string): { negative: boolean; mantissa: number; exponent: number } {
  const [, sign, whole = "", fraction = "", power = "0"] = /^(-?)(\d*)\.?(\d*)(?:e([-+]?\d+))?$/i.exec(decimal) ?? [];
  const digits = (whole + fraction).replace(/^0+/, "");
  const exponent = digits ? digits.length - fraction.length - 1 + Number(power) : 0;
  return { negative: sign === "-", mantissa: Number(`${digits[0] ?? 0}.${digits.slice(1, 16)}`), exponent };
}

/** The decimal logarithm of the absolute value: −∞ for 0. */
export function log10(decimal: string): number {
  const { mantissa, exponent } = parts(decimal);
  return Math.log10(mantissa) + exponent;
}

/** A bound is rounded outward, so that what is shown is still a bound, to within a part in 10⁹. */
export type Rounding = "nearest" | "down" | "up";

/** Such as `0.04666` or `4.753 × 10²⁸³`. */
export function approximate(decimal: string, digits = 4, rounding: Rounding = "nearest"): string {
  const { negative, mantissa, exponent } = parts(decimal);
  const round = { nearest: Math.round, down: Math.floor, up: Math.ceil }[rounding];
  // The solver pads a bound in its last digits, which must not turn 64 into 64.01.
  const scaled = round(Number(`${digits < 9 ? mantissa.toFixed(9) : mantissa}e${digits - 1}`));
  const [leading, power] = scaled < 10 ** digits ? [Number(`${scaled}e${1 - digits}`), exponent] : [1, exponent + 1];
  const plain = power >= -4 && power < Math.max(digits, 4);
  const value = Number(`${leading}e${power}`);
  const text = plain ? (power < 3 ? String(value) : grouped(String(value))) : `${leading} × 10${superscript(power)}`;
  return (negative ? "−" : "") + text;
}

/** The number whose decimal logarithm is given. */
export function fromLog10(logarithm: number, digits = 3, rounding: Rounding = "nearest"): string {
  if (!Number.isFinite(logarithm)) return logarithm > 0 ? "∞" : "0";
  const exponent = Math.floor(logarithm);
  return approximate(`${(10 ** (logarithm - exponent)).toFixed(9)}e${exponent}`, digits, rounding);
}

/** With commas in the integer part. */
export function grouped(number: string | number): string {
  return String(number).replace(/(?<![.\d])\d{4,}/g, (digits) => {
    const head = digits.length % 3 || 3;
    return digits.slice(0, head) + digits.slice(head).replace(/\d{3}/g, ",$&");
  });
}

/** An integer or a fraction, with the middle of any part longer than `most` digits left out. */
export function shortened(exact: string, most: number): string {
  const keep = Math.floor(most / 2) - 2;
  const shorten = (digits: string): string =>
    digits.length > most ? `${digits.slice(0, keep)}…${digits.slice(-keep)}` : grouped(digits);
  return exact.replace(/\d+/g, shorten).replace("-", "−");
}

export function plural(count: number, noun: string, nouns = `${noun}s`): string {
  return `${grouped(count)} ${count === 1 ? noun : nouns}`;
}

/** A measured time. */
export function duration(seconds: number): string {
  if (seconds < 0.001) return "under 1 ms";
  return seconds < 1 ? `${Math.round(seconds * 1000)} ms` : `${seconds.toFixed(seconds < 10 ? 2 : 1)} s`;
}

const UNITS = [
  ["year", 31_557_600],
  ["day", 86_400],
  ["hour", 3600],
  ["minute", 60],
] as const;

/** An estimated time, as one would say it. */
export function roughDuration(seconds: number): string {
  if (!(seconds < 1000 * UNITS[0][1])) return "more than a thousand years";
  const [unit, length] = UNITS.find(([, length]) => seconds >= 1.5 * length) ?? ["second", 1];
  return `about ${plural(Math.max(1, Math.round(Number((seconds / length).toPrecision(1)))), unit)}`;
}
