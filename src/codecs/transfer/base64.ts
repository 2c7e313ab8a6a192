import { EMPTY, join, LF, SPACE } from '../../io/bytes.js';
import { KIB } from '../../io/limits.js';
import { Footer } from './base64-footer.js';
import { LOOKAHEAD_BYTES, type TransferDecoder } from './transfer-decoder.js';

const PADDING = 0x3d;
const DASH = 0x2d;
const UNDERSCORE = 0x5f;
/** V8 allocates longer strings in its large-object space, which was measured at twenty times the cost. */
const SLICE_BYTES = 48 * KIB;
/** Four more digits, whose last byte shows whether the digits before them came to a multiple of four. */
const PROBE = 'AAA/';
const PROBE_LAST_BYTE = 0x3f;
const DIGIT = /[\w+/-]/;
const STANDARD_DIGITS = Uint8Array.from({ length: 256 }, (_, byte) =>
  Number(/[A-Za-z0-9+/]/.test(String.fromCharCode(byte))),
);
/** A line of dashes or underscores, perhaps around a heading. */
const RULE = /^(--|__)([-_ ]*\r?\n|[-_]* \S|[-_]{6}|[^\n]*--\r?\n)/;
/** An empty line, then perhaps a rule of any marks, then a word and the blank after it. */
const PARAGRAPH = /\n\r?\n[^A-Za-z0-9+/]*[A-Za-z][a-z]*[,:]? $/;
/** Digits up to the end of the line, in one run or in whole groups with blanks between them. */
const DIGIT_LINE = /^(?:[\w+/=-]+|(?:(?:[A-Za-z0-9+/]{4})+[ \t]+)+(?:[A-Za-z0-9+/=]{4})+)[ \t]*(?:\r|\n|$)/;
const WORDS = /^(?:[A-Z]?[a-z]+\b[ \t]*)+(?:\r|\n|$)/;
const MOST_COLONS = 1000;
const FIELD_VALUE = /^:\s*(base64|quoted-|x-uu|attachment|inline|[a-z]+\/[a-z])/i;
/** The last digit of a padded group of two or three, whose spare bits an encoder leaves zero. */
const CLEAN_GROUP = /^(.[AQgw]|..[AEIMQUYcgkosw048])$/;

/**
 * Leaves the work to Node's decoder, which skips what is no digit but stops at the first padding. Senders pad in the
 * middle or not at all, and mailing lists append footers (RFC 2045, section 6.8, allows none of it). So at padding,
 * a rule of dashes or a paragraph of words there is a gap, and what ends the gap is either more digits or a footer.
 */
export class Base64Decoder implements TransferDecoder {
  problem: string | undefined;
  #isInGap = false;
  #isAfterDash = false;
  #footer: Footer | undefined;
  #held = EMPTY;
  /** Up to three digits that wait for the rest of their group. */
  #carry = '';
  /** How much padding the last group lacks, or has too much of. */
  #owed = 0;
  #hasCleanPadding = true;
  /** Whether other readers may have grouped the digits so far in another way. The end must then come out even. */
  #isIrregular = false;
  #output = EMPTY;
  #length = 0;
  /** Whether `-` and `_` are digits. RFC 2045 has them ignored, but some senders use the alphabet for URLs. */
  #isUrlSafe: boolean | undefined;
  #colons = 0;
  #hasUrlDigits = false;
  #hasStandardDigits = false;

  get hasFooter(): boolean {
    return this.#footer !== undefined;
  }

  expect(encodedBytes: number): void {
    this.#output = Buffer.allocUnsafe(roomFor(encodedBytes + LOOKAHEAD_BYTES));
  }

  decode(chunk: Buffer, isLast: boolean): Buffer {
    const input = join(this.#held, chunk);
    const end = isLast ? input.length : Math.max(0, input.length - LOOKAHEAD_BYTES);
    const fits = this.#output.length - this.#length >= roomFor(input.length);
    this.#output = fits ? this.#output.subarray(this.#length) : Buffer.allocUnsafe(roomFor(input.length));
    this.#length = 0;
    if (end > 0) this.#isUrlSafe ??= /^[\w=\r\n-]*$/.test(lineAt(input, 0));
    let at = 0;
    // Each search goes on from its last find, so that many gaps cost no more than one.
    let [dashes, underscores, prose, padding] = [-1, -1, -1, -1];
    const mayHaveDashes = input.includes(DASH) || input.includes(UNDERSCORE);
    if (!mayHaveDashes) dashes = underscores = input.length;
    while (at < end && !this.#footer) {
      if (this.#isInGap) {
        at = this.#crossGap(input, at, end);
        continue;
      }
      if (dashes < at) dashes = findRule(input, '--', at);
      if (underscores < at) underscores = findRule(input, '__', at);
      if (prose < at) prose = findProse(input, at);
      if (padding < at) padding = (input.indexOf(PADDING, at) + 1 || input.length + 1) - 1;
      const stop = Math.min(dashes, underscores, prose, padding, end);
      while (at < stop) at = this.#write(input, at, stop, mayHaveDashes);
      if (at === end) break;
      this.#isInGap = true;
      this.#owed = (4 - this.#carry.length) % 4;
    }
    if (this.#footer) this.#footer.see(input.subarray(at, end));
    this.#held = input.subarray(Math.max(at, end));
    if (isLast) this.#finish();
    return this.#output.subarray(0, this.#length);
  }

  /** Decodes one slice of what lies before `stop`, and gives its end. */
  #write(input: Buffer, start: number, stop: number, mayHaveDashes: boolean): number {
    const end = sliceEnd(input, start, stop);
    // The next two digits serve as a probe that needs no copy of the slice. They give one byte if its groups are whole.
    const hasOwnProbe =
      !this.#carry &&
      !mayHaveDashes &&
      end + 2 <= stop &&
      STANDARD_DIGITS[input[end]] &&
      STANDARD_DIGITS[input[end + 1]];
    const digits = input.toString('latin1', start, hasOwnProbe ? end + 2 : end);
    const hasDashes = mayHaveDashes && (digits.includes('-') || digits.includes('_'));
    this.#hasUrlDigits ||= hasDashes;
    this.#hasStandardDigits ||= digits.includes('+') || digits.includes('/');
    for (let at = digits.indexOf(':'); at >= 0 && !this.problem; at = digits.indexOf(':', at + 1)) {
      if (++this.#colons > MOST_COLONS || FIELD_VALUE.test(input.toString('latin1', start + at, start + at + 32)))
        this.problem = 'the fields of another part, or other text, amid its base64';
    }
    const probed = hasOwnProbe ? this.#output.write(digits, this.#length, 'base64') : 0;
    if (probed % 3 === 1) this.#length += probed - 1;
    else
      this.#writeAndCarry(hasDashes && !this.#isUrlSafe ? digits.replace(/[-_]/g, '') : digits.slice(0, end - start));
    return end;
  }

  #writeAndCarry(digits: string): void {
    const text = this.#carry + digits + PROBE;
    const written = this.#output.write(text, this.#length, 'base64');
    const partial = written % 3;
    const spare = partial > 0 ? partial + 1 : Number(this.#output[this.#length + written - 1] !== PROBE_LAST_BYTE);
    this.#length += written - partial - 3;
    this.#carry = '';
    for (let at = text.length - PROBE.length - 1; this.#carry.length < spare && at >= 0; at--) {
      if (DIGIT.test(text[at])) this.#carry = text[at] + this.#carry;
    }
  }

  /** Moves past padding and marks, up to the next digit, and judges the line from there. */
  #crossGap(input: Buffer, from: number, end: number): number {
    let at = from;
    for (; at < end && !STANDARD_DIGITS[input[at]]; at++) {
      this.#isAfterDash = input[at] === DASH || input[at] === UNDERSCORE;
      if (input[at] !== PADDING) continue;
      this.#owed--;
      // One digit is no group yet, so padding after it is a stray.
      if (this.#carry.length < 2) continue;
      this.#hasCleanPadding = CLEAN_GROUP.test(this.#carry);
      this.#endGroup();
    }
    if (at === end) return at;
    const line = lineAt(input, at);
    const isProse = !DIGIT_LINE.test(line) || (WORDS.test(line) && this.#carry === '');
    // A line between dashes is a heading or a delimiter.
    if (isProse || (this.#isAfterDash && /^[^\n]*[-_]/.test(line))) this.#footer = new Footer();
    else {
      if (!this.#hasCleanPadding) this.problem = 'base64 with stray padding, which readers decode in different ways';
      this.#isInGap = false;
      this.#isIrregular = true;
    }
    return at;
  }

  #endGroup(): void {
    if (this.#carry.length === 1) this.problem = 'base64 with a digit missing';
    else this.#length += this.#output.write(this.#carry, this.#length, 'base64');
    this.#carry = '';
  }

  #finish(): void {
    const isEven = this.#isInGap ? this.#owed === 0 : this.#carry === '';
    const mayHaveStrays = this.#isUrlSafe && this.#hasUrlDigits;
    // Base64 for URLs often has no padding, so only padding that is there can show its strays.
    const hasStrays = this.#hasUrlDigits && (this.#isInGap || !this.#isUrlSafe);
    const isUnsure = this.#isIrregular || hasStrays || (this.#footer && this.#carry !== '');
    this.#endGroup();
    if (this.#footer?.isData) this.problem ??= 'data after the end of its base64, which is left out';
    if ((isUnsure && !isEven) || (mayHaveStrays && this.#hasStandardDigits))
      this.problem ??= 'base64 with stray marks, which readers decode in different ways';
  }
}

function roomFor(encodedBytes: number): number {
  return Math.ceil(encodedBytes * 0.75) + 8;
}

/** A long slice ends with a line where it can, since lines hold whole groups. */
function sliceEnd(input: Buffer, start: number, stop: number): number {
  const limit = Math.min(start + SLICE_BYTES, stop);
  if (limit - start < 4 * KIB) return limit;
  for (let at = limit - 2; at > limit - LOOKAHEAD_BYTES; at--) if (input[at - 1] === LF) return at;
  return limit;
}

function lineAt(input: Buffer, at: number): string {
  return input.toString('latin1', at, at + LOOKAHEAD_BYTES - 2);
}

/** Where the line break before the next rule of dashes or underscores is. */
function findRule(input: Buffer, mark: string, from: number): number {
  for (let at = input.indexOf(mark, from + 1, 'latin1'); at >= 0; ) {
    if (input[at - 1] === LF && RULE.test(lineAt(input, at))) return at - 1;
    const lineEnd = input.indexOf(LF, at);
    at = lineEnd < 0 ? -1 : input.indexOf(mark, lineEnd, 'latin1');
  }
  return input.length;
}

/** Where the line break before the next paragraph of words is. Base64 has no blanks, so the search is quick. */
function findProse(input: Buffer, from: number): number {
  for (let at = input.indexOf(SPACE, from); at >= 0; ) {
    const start = Math.max(from, at + 2 - LOOKAHEAD_BYTES);
    const match = PARAGRAPH.exec(input.toString('latin1', start, at + 1));
    if (match) return start + match.index;
    const lineEnd = input.indexOf(LF, at);
    at = lineEnd < 0 ? -1 : input.indexOf(SPACE, lineEnd);
  }
  return input.length;
}
