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
export function isDataLine(line: Uint8Array): boolean {
  if (line.length === 0 || line.some((byte) => byte < SPACE || byte > BACKTICK)) return false;
  const needed = Math.ceil((((line[0] - SPACE) & 63) * 4) / 3);
  return line.length - 1 >= needed && line.length - 1 <= needed + 4;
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
    const lines: Buffer[] = [];
    let at = 0;
    while (at < input.length && this.#state !== 'after') {
      const limit = Math.min(input.length, at + LONGEST_LINE);
      let end = at;
      while (end < limit && input[end] !== LF && input[end] !== CR) end++;
      // An LF may yet follow a CR.
      if (!isLast && end + Number(input[end] === CR) >= input.length) break;
      const line = input.subarray(at, end);
      if (this.#takes(line)) lines.push(line);
      at = end + Number(input[end] === CR);
      if (input[at] === LF) at++;
    }
    this.#held = input.subarray(at);
    if (isLast && this.#state !== 'after') this.problem = 'uuencoded data without its end line';
    return decodeLines(lines);
  }

  #takes(line: Buffer): boolean {
    if (this.#state === 'before') {
      // As a transfer encoding, some senders leave the `begin` line out.
      const isData = line[0] === 0x4d && isDataLine(line);
      if (isData || beginName(line.toString('latin1')) !== undefined) this.#state = 'inside';
      else this.#skipped += line.length;
      if (this.#skipped > LONGEST_NOTE) this.problem = 'a long text above its uuencoded data, which is left out';
      return isData;
    }
    // Gateways strip trailing blanks, which are zeros, so a line may be shorter than it says.
    if (line.every((byte) => byte >= SPACE && byte <= BACKTICK)) return line.length > 0;
    this.#state = 'after';
    if (!hasAt(line, 0, 'end')) this.problem = 'uuencoded data with a line that is not encoded';
    return false;
  }
}

function decodeLines(lines: Buffer[]): Buffer {
  const sextet = (line: Buffer, at: number): number => (at < line.length ? (line[at] - SPACE) & 63 : 0);
  const output = Buffer.allocUnsafe(lines.reduce((sum, line) => sum + sextet(line, 0), 0));
  let length = 0;
  for (const line of lines) {
    const end = length + sextet(line, 0);
    for (let at = 1; length < end; at += 4) {
      const group =
        (sextet(line, at) << 18) | (sextet(line, at + 1) << 12) | (sextet(line, at + 2) << 6) | sextet(line, at + 3);
      for (let shift = 16; shift >= 0 && length < end; shift -= 8) output[length++] = group >> shift;
    }
  }
  return output;
}
