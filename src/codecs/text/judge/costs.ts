/**
 * A cost is how unlikely something is, in bits: each bit halves the chance. `statistics.json` holds lists of costs,
 * written by `scripts/name-statistics`. A character stands for a cost, and a number after it for that many alike.
 */

const NO_COST = ':'.charCodeAt(0);
const ZERO = '0'.charCodeAt(0);
export const STEPS_IN_A_BIT = 2;

/** What cannot be in a name, such as a byte that is no character. It is finite, since names do get cut. */
export const IMPOSSIBLE = 30;
/** A letter of ASCII in a word of another script. */
export const ASCII_LETTER = 5.5;
/** A digit or a sign of ASCII inside a word. */
export const ASCII_SIGN = 4;

/** The costs in whole steps, which take little room and add up quickly. */
export function stepList(written: string, length: number): Uint8Array {
  const steps = new Uint8Array(length);
  for (let at = 0, filled = 0; at < written.length; ) {
    const step = written.charCodeAt(at++) - NO_COST;
    let count = 0;
    while (at < written.length && written.charCodeAt(at) < NO_COST)
      count = count * 10 + written.charCodeAt(at++) - ZERO;
    do steps[filled++] = step;
    while (--count > 0);
  }
  return steps;
}

/** Writes what a word's bytes cost in each language of one charset into `costs`, from `first` on. */
export type Weigh = (word: Uint8Array, costs: number[], first: number) => void;

export const isAsciiLetter = (byte: number): boolean => (byte | 0x20) >= 0x61 && (byte | 0x20) <= 0x7a;
