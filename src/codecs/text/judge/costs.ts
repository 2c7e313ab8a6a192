/**
 * A cost is how unlikely something is, in bits: each bit halves the chance. `statistics.json` holds lists of costs,
 * written by `scripts/name-statistics`. A character stands for a cost, and a number after it for that many alike.
 */

const NO_COST = ':'.charCodeAt(0);
const STEPS_IN_A_BIT = 2;

/** What cannot be in a name, such as a byte that is no character. It is finite, since names do get cut. */
export const IMPOSSIBLE = 30;
/** A letter of ASCII in a word of another script. */
export const ASCII_LETTER = 5.5;
/** A digit or a sign of ASCII inside a word. */
export const ASCII_SIGN = 4;

export function costList(written: string): Float32Array {
  const steps = Buffer.from(
    written.replace(/(\D)(\d+)/g, (_, cost, count) => cost.repeat(Number(count))),
    'latin1',
  );
  return new Float32Array(steps).map((step) => (step - NO_COST) / STEPS_IN_A_BIT);
}

/** The cost of a word's bytes, if they are in one charset and one language. */
export type WordCost = (word: Uint8Array) => number;

export const isAsciiLetter = (byte: number): boolean => (byte | 0x20) >= 0x61 && (byte | 0x20) <= 0x7a;
