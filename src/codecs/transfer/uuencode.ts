import { CR, EMPTY, hasAt, join, LF, SPACE } from '../../io/bytes.js';
import { KIB } from '../../io/limits.js';
import type { TransferDecoder } from './transfer-decoder.js';

/** No line of a uuencoded file, its `begin` line included, is longer. */
export const LONGEST_LINE = KIB;
const LONGEST_NOTE = KIB;
const BACKTICK = 0x60;
const BEGIN = /^begin [0-7]{3,4} +(\S[^\r\n]*)/;

/** The name on a `begin` line, each character a byte. */
export function beginName(line: string): string | undefined {
  return BEGIN.exec(line)?.[1].trimEnd();
}

/** Whether a line, without its break, is data: its first character gives a length that the rest fits. */
export function isDataLine(bytes: Uint8Array, start = 0, end = bytes.length): boolean {
  const spare = end - start - 1 - Math.ceil((((bytes[start] - SPACE) & 63) * 4) / 3);
  return spare >= 0 && spare <= 4 && isEncoded(bytes, start, end);
}

function isEncoded(bytes: Uint8Array, start: number, end: number): boolean {
  for (let at = start; at < end; at++) if (bytes[at] < SPACE || bytes[at] > BACKTICK) return false;
  return true;
}

/** Decodes the first file in some text, from its `begin` line to its `end` line. */
export class UuDecoder implements TransferDecoder {
  problem: string | undefined;
  #state: 'before' | 'inside' | 'after' = 'before';
  #held = EMPTY;
  /** How much text stood above the file. */
  #skipped = 0;

  get rest(): Buffer | undefined {
    return this.#state === 'after' ? this.#held : undefined;
  }

  decode(chunk: Buffer, isLast: boolean): Buffer {
    const input = join(this.#held, chunk);
    // The start and the end of each line of data.
    const lines: number[] = [];
    let at = 0;
    while (at < input.length && this.#state !== 'after') {
      const limit = Math.min(input.length, at + LONGEST_LINE);
      let end = at;
      while (end < limit && input[end] !== LF && input[end] !== CR) end++;
      // An LF may yet follow a CR.
      if (!isLast && end + Number(input[end] === CR) >= input.length) break;
      if (end > at && this.#takes(input, at, end)) lines.push(at, end);
      at = end + Number(input[end] === CR);
      if (input[at] === LF) at++;
    }
    this.#held = input.subarray(at);
    if (isLast && this.#state !== 'after') this.problem = 'uuencoded data without its end line';
    return decodeLines(input, lines);
  }

  #takes(input: Buffer, start: number, end: number): boolean {
    if (this.#state === 'before') {
      // As a transfer encoding, some senders leave the `begin` line out.
      const isData = hasAt(input, start, 'M') && isDataLine(input, start, end);
      if (isData || (hasAt(input, start, 'begin ') && BEGIN.test(input.toString('latin1', start, end))))
        this.#state = 'inside';
      else this.#skipped += end - start;
      if (this.#skipped > LONGEST_NOTE) this.problem = 'a long text above its uuencoded data, which is left out';
      return isData;
    }
    // Gateways strip trailing blanks, which are zeros, so a line may be shorter than it says.
    if (isEncoded(input, start, end)) return true;
    this.#state = 'after';
    if (!hasAt(input, start, 'end')) this.problem = 'uuencoded data with a line that is not encoded';
    return false;
  }
}

function decodeLines(input: Buffer, lines: number[]): Buffer {
  let lineEnd = input.length;
  const sextet = (at: number): number => (at < lineEnd ? (input[at] - SPACE) & 63 : 0);
  const output = Buffer.allocUnsafe(lines.reduce((sum, at, index) => (index % 2 ? sum : sum + sextet(at)), 0));
  for (let index = 0, length = 0; index < lines.length; index += 2) {
    lineEnd = lines[index + 1];
    const end = length + sextet(lines[index]);
    for (let at = lines[index] + 1; length < end; at += 4) {
      const group = (sextet(at) << 18) | (sextet(at + 1) << 12) | (sextet(at + 2) << 6) | sextet(at + 3);
      for (let shift = 16; shift >= 0 && length < end; shift -= 8) output[length++] = group >> shift;
    }
  }
  return output;
}
