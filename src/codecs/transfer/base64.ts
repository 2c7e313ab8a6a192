import { EMPTY, LF } from '../../io/bytes.js';
import { KIB } from '../../io/limits.js';
import type { Work } from '../../io/work.js';
import { LOOKAHEAD_BYTES, type TransferDecoder } from './transfer-decoder.js';

export const PADDING = 0x3d;
/** V8 allocates longer strings in its large-object space, which was measured at twenty times the cost. */
const SLICE_BYTES = 48 * KIB;
/** Four more digits, whose last byte shows whether the digits before them came to a multiple of four. */
const PROBE = 'AAA/';
const PROBE_LAST_BYTE = 0x3f;
const DIGIT = /[\w+/-]/;
/** The last digit of a padded group of two or three, whose spare bits an encoder leaves zero. */
const CLEAN_GROUP = /^(.[AQgw]|..[AEIMQUYcgkosw048])$/;

export function isStandardDigit(byte: number): boolean {
  return ((byte | 32) >= 0x61 && (byte | 32) <= 0x7a) || (byte >= 0x2f && byte <= 0x39) || byte === 0x2b;
}

/**
 * Base64 in either alphabet (RFC 4648). What is no digit is skipped, and padding may stand anywhere or nowhere. The work
 * is left to Node's decoder, which is given the runs between the padding.
 */
export class Base64Decoder implements TransferDecoder {
  problem: string | undefined;
  /** Whether digits follow padding that no encoder would have written. */
  hasStrayPadding = false;
  hasUrlDigits = false;
  hasStandardDigits = false;
  /** Up to three digits that wait for the rest of their group. */
  protected carry = '';
  protected readonly work: Work | undefined;
  #hasCleanPadding = true;
  #output = EMPTY;
  #length = 0;

  /** @param work is charged for each run */
  constructor(work?: Work) {
    this.work = work;
  }

  expect(encodedBytes: number): void {
    this.#output = Buffer.allocUnsafe(roomFor(encodedBytes + LOOKAHEAD_BYTES));
  }

  decode(chunk: Buffer, isLast: boolean): Buffer {
    this.reserve(chunk.length);
    for (let at = 0; at < chunk.length; ) {
      const padding = indexOrEnd(chunk, PADDING, at);
      this.addDigits(chunk, at, padding, 'digits');
      for (at = padding; at < chunk.length && chunk[at] === PADDING; at++) this.addPadding();
    }
    if (isLast) {
      this.endGroup();
      if (this.hasStrayPadding) this.problem ??= 'base64 with stray padding';
      if (this.hasUrlDigits && this.hasStandardDigits) this.problem ??= 'base64 in two alphabets';
    }
    return this.output;
  }

  /** Starts the output for a chunk. */
  protected reserve(encodedBytes: number): void {
    const fits = this.#output.length - this.#length >= roomFor(encodedBytes);
    this.#output = fits ? this.#output.subarray(this.#length) : Buffer.allocUnsafe(roomFor(encodedBytes));
    this.#length = 0;
  }

  protected get output(): Buffer {
    return this.#output.subarray(0, this.#length);
  }

  /**
   * Decodes a run that holds no padding.
   * @param dashes what `-` and `_` are in it
   */
  protected addDigits(input: Buffer, start: number, stop: number, dashes: 'digits' | 'skipped' | 'absent'): void {
    this.work?.spend(2, 'decoding base64');
    for (let at = start, end = 0; at < stop; at = end) {
      end = sliceEnd(input, at, stop);
      // The next two digits serve as a probe that needs no copy of the slice. They give one byte if its groups are whole.
      const mayProbe = !this.carry && dashes !== 'skipped' && end + 2 <= input.length;
      const hasOwnProbe = mayProbe && isStandardDigit(input[end]) && isStandardDigit(input[end + 1]);
      const digits = input.toString('latin1', at, hasOwnProbe ? end + 2 : end);
      const hasDashes = dashes !== 'absent' && (digits.includes('-') || digits.includes('_'));
      this.hasUrlDigits ||= hasDashes;
      this.hasStandardDigits ||= digits.includes('+') || digits.includes('/');
      this.hasStrayPadding ||= !this.#hasCleanPadding && DIGIT.test(digits);
      const probed = hasOwnProbe ? this.#output.write(digits, this.#length, 'base64') : 0;
      if (probed % 3 === 1) this.#length += probed - 1;
      else
        this.#writeAndCarry(
          hasDashes && dashes === 'skipped' ? digits.replace(/[-_]+/g, '') : digits.slice(0, end - at),
        );
    }
  }

  protected addPadding(): void {
    // One digit is no group yet, so padding after it is a stray.
    if (this.carry.length < 2) return;
    this.#hasCleanPadding = CLEAN_GROUP.test(this.carry);
    this.endGroup();
  }

  protected endGroup(): void {
    if (this.carry.length === 1) this.problem = 'base64 with a digit missing';
    else this.#length += this.#output.write(this.carry, this.#length, 'base64');
    this.carry = '';
  }

  #writeAndCarry(digits: string): void {
    const text = this.carry + digits + PROBE;
    const written = this.#output.write(text, this.#length, 'base64');
    const partial = written % 3;
    const spare = partial > 0 ? partial + 1 : Number(this.#output[this.#length + written - 1] !== PROBE_LAST_BYTE);
    this.#length += written - partial - 3;
    this.carry = '';
    for (let at = text.length - PROBE.length - 1; this.carry.length < spare && at >= 0; at--) {
      const code = text.charCodeAt(at);
      if (isStandardDigit(code) || code === 0x2d || code === 0x5f) this.carry = text[at] + this.carry;
    }
  }
}

function roomFor(encodedBytes: number): number {
  return Math.ceil(encodedBytes * 0.75) + 8;
}

/** A long slice ends with a line where it can, since lines hold whole groups. */
function sliceEnd(input: Buffer, start: number, stop: number): number {
  return start + SLICE_BYTES >= stop ? stop : lineStartNear(input, start + SLICE_BYTES);
}

/** The start of a line just before `limit`, or else `limit`. */
export function lineStartNear(input: Buffer, limit: number): number {
  for (let at = limit - 2; at > limit - LOOKAHEAD_BYTES; at--) if (input[at - 1] === LF) return at;
  return limit;
}

export function indexOrEnd(input: Buffer, byte: number, from: number): number {
  const at = input.indexOf(byte, from);
  return at < 0 ? input.length : at;
}
