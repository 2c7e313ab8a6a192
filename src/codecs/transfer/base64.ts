import { EMPTY, isWhiteSpace, join, LF } from '../../io/bytes.js';
import { KIB } from '../../io/limits.js';
import { LOOKAHEAD_BYTES, type TransferDecoder } from './transfer-decoder.js';

const PADDING = 0x3d;
/** V8 allocates longer strings in its large-object space, which was measured at twenty times the cost. */
const SLICE_BYTES = 48 * KIB;
/** Four more digits, whose last byte shows whether the digits before them came to a multiple of four. */
const PROBE = 'AAA/';
const PROBE_LAST_BYTE = 0x3f;
const DIGIT = /[\w+/-]/;
const ANY_LINE = /^[\w+/=-]+[ \t]*(\r|\n|$)/;
const FULL_LINE = /^[A-Za-z0-9+/]{40}/;
const FOOTER_RULE = /^(--|__)[-_ ]*\r?\n/;

/**
 * Leaves the work to Node's decoder, which skips what is no digit but stops at the first padding. Senders pad in the
 * middle or not at all, and mailing lists append footers (RFC 2045, section 6.8, allows none of it).
 */
export class Base64Decoder implements TransferDecoder {
  problem: string | undefined;
  #state: 'digits' | 'padded' | 'footer' = 'digits';
  #held = EMPTY;
  /** Up to three digits that wait for the rest of their group. */
  #carry = '';
  #output = EMPTY;
  #length = 0;
  /** Whether `-` and `_` are digits. RFC 2045 has them ignored, but some senders use the alphabet for URLs. */
  #isUrlSafe: boolean | undefined;

  decode(chunk: Buffer, isLast: boolean): Buffer {
    const input = join(this.#held, chunk);
    const end = isLast ? input.length : Math.max(0, input.length - LOOKAHEAD_BYTES);
    this.#output = Buffer.allocUnsafe(Math.ceil(input.length * 0.75) + 8);
    this.#length = 0;
    if (end > 0) this.#isUrlSafe ??= /^[\w=\r\n-]*$/.test(lineAt(input, 0));
    let at = 0;
    let footer = -1;
    while (at < end) {
      if (this.#state !== 'digits') {
        at = this.#skipToDigits(input, at, end);
        continue;
      }
      if (footer < at) footer = Math.min(findRule(input, '--', at), findRule(input, '__', at));
      const padding = input.indexOf(PADDING, at);
      const stop = Math.min(padding < 0 ? end : padding, footer, end);
      for (; at < stop; at = Math.min(at + SLICE_BYTES, stop)) {
        this.#write(input.toString('latin1', at, Math.min(at + SLICE_BYTES, stop)));
      }
      if (at === end) break;
      this.#state = at === footer ? 'footer' : 'padded';
      // One digit is no group yet, so this padding is a stray.
      if (this.#carry.length > 1) this.#endGroup();
    }
    if (isLast) this.#endGroup();
    this.#held = input.subarray(at);
    return this.#output.subarray(0, this.#length);
  }

  #write(digits: string): void {
    const hasStrays = !this.#isUrlSafe && (digits.includes('-') || digits.includes('_'));
    const text = this.#carry + (hasStrays ? digits.replace(/[-_]/g, '') : digits) + PROBE;
    const written = this.#output.write(text, this.#length, 'base64');
    const partial = written % 3;
    const spare = partial > 0 ? partial + 1 : Number(this.#output[this.#length + written - 1] !== PROBE_LAST_BYTE);
    this.#length += written - partial - 3;
    this.#carry = '';
    for (let at = text.length - PROBE.length - 1; this.#carry.length < spare && at >= 0; at--) {
      if (DIGIT.test(text[at])) this.#carry = text[at] + this.#carry;
    }
  }

  #endGroup(): void {
    if (this.#carry.length === 1) this.problem = 'base64 with a digit missing';
    else this.#length += this.#output.write(this.#carry, this.#length, 'base64');
    this.#carry = '';
  }

  /** After padding any line of digits goes on; after a footer only a long one, since words are digits too. */
  #skipToDigits(input: Buffer, from: number, end: number): number {
    let at = from;
    if (this.#state === 'padded') {
      while (at < end && (input[at] === PADDING || isWhiteSpace(input[at]))) at++;
      if (at < end) this.#state = ANY_LINE.test(lineAt(input, at)) && !isRule(input, at) ? 'digits' : 'footer';
      return at;
    }
    at = input.indexOf(LF, from);
    if (at < 0 || at >= end) return end;
    if (FULL_LINE.test(lineAt(input, at + 1))) this.#state = 'digits';
    return at + 1;
  }
}

function lineAt(input: Buffer, at: number): string {
  return input.toString('latin1', at, at + LOOKAHEAD_BYTES - 2);
}

function isRule(input: Buffer, at: number): boolean {
  return FOOTER_RULE.test(lineAt(input, at));
}

/** Where the line break before the next rule of dashes or underscores is. */
function findRule(input: Buffer, mark: string, from: number): number {
  for (let at = input.indexOf(mark, from + 1, 'latin1'); at >= 0; ) {
    if (input[at - 1] === LF && isRule(input, at)) return at - 1;
    const lineEnd = input.indexOf(LF, at);
    at = lineEnd < 0 ? -1 : input.indexOf(mark, lineEnd, 'latin1');
  }
  return input.length;
}
