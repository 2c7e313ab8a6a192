import { Base64Decoder, indexOrEnd, isStandardDigit, lineStartNear, PADDING } from '../../codecs/transfer/base64.js';
import { LOOKAHEAD_BYTES } from '../../codecs/transfer/transfer-decoder.js';
import { EMPTY, join, LF, SPACE } from '../../io/bytes.js';
import { KIB } from '../../io/limits.js';
import { ambiguityOf, type Base64Findings } from './ambiguities.js';
import { Footer } from './base64-footer.js';

/** So much stays in the processor's cache through all the searches. */
const PIECE_BYTES = 128 * KIB;
const DASH = 0x2d;
const COLON = 0x3a;
const UNDERSCORE = 0x5f;
/** A line of dashes or underscores, perhaps around a heading. */
const RULE = /^(--|__)([-_ ]*\r?\n|[-_]* \S|[-_]{6}|[^\n]*--\r?\n)/;
/** An empty line, then perhaps a rule of any marks, then a word and the blank after it. */
const PARAGRAPH = /\n\r?\n[^A-Za-z0-9+/]*[A-Za-z][a-z]*[,:]? $/;
/** Digits up to the end of the line, in one run or in whole groups with blanks between them. */
const DIGIT_LINE = /^(?:[\w+/=-]+|(?:(?:[A-Za-z0-9+/]{4})+[ \t]+)+(?:[A-Za-z0-9+/=]{4})+)[ \t]*(?:\r|\n|$)/;
const WORDS = /^(?:[A-Z]?[a-z]+\b[ \t]*)+(?:\r|\n|$)/;
const MOST_COLONS = 1000;
const FIELD_VALUE = /^:\s*(base64|quoted-|x-uu|attachment|inline|[a-z]+\/[a-z])/i;

/**
 * The base64 of a mail's part, under which mailing lists put footers. At padding, a rule of dashes or a paragraph of
 * words there is a gap, and what ends the gap is either more digits or a footer.
 */
export class Base64Body extends Base64Decoder implements Base64Findings {
  isAmbiguous = false;
  endsInGroup = false;
  hasFields = false;
  footer: Footer | undefined;
  /** Whether `-` and `_` are digits. RFC 2045 has them ignored, but some senders use the alphabet for URLs. */
  isUrlSafe: boolean | undefined;
  mayBeRegrouped = false;
  isEven = true;
  #isInGap = false;
  #isAfterDash = false;
  #held = EMPTY;
  /** How much padding the last group lacks, or has too much of. */
  #owed = 0;
  #colons = 0;

  get hasFooter(): boolean {
    return this.footer !== undefined;
  }

  override decode(chunk: Buffer, isLast: boolean): Buffer {
    this.reserve(this.#held.length + chunk.length);
    let rest = chunk;
    for (; rest.length > PIECE_BYTES; rest = rest.subarray(PIECE_BYTES))
      this.#read(rest.subarray(0, PIECE_BYTES), false);
    this.#read(rest, isLast);
    return this.output;
  }

  #read(piece: Buffer, isLast: boolean): void {
    const input = join(this.#held, piece);
    const end = isLast ? input.length : Math.max(0, lineStartNear(input, input.length - LOOKAHEAD_BYTES));
    if (end > 0) this.isUrlSafe ??= /^[\w=\r\n-]*$/.test(lineAt(input, 0));
    const at = this.footer ? 0 : this.#readRuns(input, end);
    this.footer?.see(input.subarray(at, end));
    if (isLast) this.#finish();
    else this.#held = input.subarray(Math.max(at, end));
  }

  /** Decodes up to `end` or a footer, and gives where it stopped. */
  #readRuns(input: Buffer, end: number): number {
    const hasDashes = input.includes(DASH) || input.includes(UNDERSCORE);
    // Each search goes on from its last find, so that many gaps cost no more than one.
    let dashes = hasDashes ? -1 : input.length;
    let underscores = dashes;
    let prose = -1;
    let padding = -1;
    let colon = -1;
    let at = this.#isInGap ? this.#crossGap(input, 0, end) : 0;
    while (at < end && !this.footer) {
      if (dashes < at) dashes = this.#findRule(input, '--', at);
      if (underscores < at) underscores = this.#findRule(input, '__', at);
      if (prose < at) prose = this.#findProse(input, at);
      if (padding < at) padding = indexOrEnd(input, PADDING, at);
      if (colon < at) colon = indexOrEnd(input, COLON, at);
      const stop = Math.min(dashes, underscores, prose, padding, end);
      for (; colon < stop && !this.hasFields; colon = indexOrEnd(input, COLON, colon + 1))
        this.hasFields = ++this.#colons > MOST_COLONS || FIELD_VALUE.test(input.toString('latin1', colon, colon + 32));
      this.addDigits(input, at, stop, !hasDashes ? 'absent' : this.isUrlSafe ? 'digits' : 'skipped');
      if (stop === end) return end;
      this.#isInGap = true;
      this.#owed = (4 - this.carry.length) % 4;
      at = this.#crossGap(input, stop, end);
    }
    return at;
  }

  /** Moves past padding and marks, up to the next digit, and judges the line from there. */
  #crossGap(input: Buffer, from: number, end: number): number {
    let at = from;
    for (; at < end && !isStandardDigit(input[at]); at++) {
      this.#isAfterDash = input[at] === DASH || input[at] === UNDERSCORE;
      if (input[at] !== PADDING) continue;
      this.#owed--;
      this.addPadding();
    }
    if (at === end) return at;
    const line = lineAt(input, at);
    const isProse = !DIGIT_LINE.test(line) || (WORDS.test(line) && this.carry === '');
    // A line between dashes is a heading or a delimiter.
    if (isProse || (this.#isAfterDash && /^[^\n]*[-_]/.test(line))) this.footer = new Footer();
    else {
      this.#isInGap = false;
      this.mayBeRegrouped = true;
    }
    return at;
  }

  #finish(): void {
    this.endsInGroup = this.carry !== '';
    this.isEven = this.#isInGap ? this.#owed === 0 : !this.endsInGroup;
    // Base64 for URLs often has no padding, so only padding that is there can show its strays.
    const hasStrays = this.hasUrlDigits && (this.#isInGap || !this.isUrlSafe);
    this.mayBeRegrouped ||= hasStrays || (this.hasFooter && this.endsInGroup);
    this.endGroup();
    if (this.problem) return;
    this.problem = ambiguityOf('base64', this);
    this.isAmbiguous = this.problem !== undefined;
  }

  /** Where the line break before the next rule of dashes or underscores is. */
  #findRule(input: Buffer, mark: string, from: number): number {
    for (let at = input.indexOf(mark, from + 1, 'latin1'); at >= 0; ) {
      if (input[at - 1] === LF && RULE.test(lineAt(input, at))) return at - 1;
      at = input.indexOf(mark, this.#skipLine(input, at), 'latin1');
    }
    return input.length;
  }

  /** Where the line break before the next paragraph of words is. Base64 has no blanks, so the search is quick. */
  #findProse(input: Buffer, from: number): number {
    for (let at = input.indexOf(SPACE, from); at >= 0; at = input.indexOf(SPACE, this.#skipLine(input, at))) {
      const start = Math.max(from, at + 2 - LOOKAHEAD_BYTES);
      const found = input.toString('latin1', start, at + 1).search(PARAGRAPH);
      if (found >= 0) return start + found;
    }
    return input.length;
  }

  #skipLine(input: Buffer, at: number): number {
    this.work?.spend(1, 'decoding base64');
    return indexOrEnd(input, LF, at);
  }
}

function lineAt(input: Buffer, at: number): string {
  return input.toString('latin1', at, at + LOOKAHEAD_BYTES - 2);
}
