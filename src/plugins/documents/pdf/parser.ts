import { unescapeBytes } from '../../../codecs/text/encoded-words.js';
import { CR, hasAt, LF } from '../../../io/bytes.js';
import { type Dictionary, PdfString, Reference, type Value } from './objects.js';

const MAX_DEPTH = 200;
/** One object may have so many values. A string, an array or a dictionary costs more, and counts as several. */
const MOST_VALUES = 250_000;
const HEAVY_VALUE = 5;
/** Up to this length, a loop makes a word faster than a call to `toString`. */
const SHORT_WORD_BYTES = 12;
const [REGULAR, WHITE, DELIMITER] = [0, 1, 2];
const CLASSES = new Uint8Array(256);
for (const byte of Buffer.from('\0\t\n\f\r ')) CLASSES[byte] = WHITE;
for (const byte of Buffer.from('()<>[]{}/%')) CLASSES[byte] = DELIMITER;
const [PERCENT, SLASH, BACKSLASH, OPEN, CLOSE, LESS, GREATER, OPEN_ARRAY, CLOSE_ARRAY, ZERO, LETTER_R] =
  Buffer.from('%/\\()<>[]0R');
const ESCAPES = new Map([...'nrtbf'].map((letter, index) => [letter.charCodeAt(0), '\n\r\t\b\f'.charCodeAt(index)]));
/** Inside an array or a dictionary, these show that it was never closed. */
const OUTER_WORDS = new Set(['endobj', 'obj', 'stream', 'endstream', 'startxref']);

/** Reads PDF's syntax (ISO 32000, section 7.3) from a window of bytes. It passes over stray tokens and never throws. */
export class Parser {
  at = 0;
  /** Whether it ran into the end of the window, so that a larger one might give another answer. */
  isShort = false;
  /** Whether an array, a dictionary or a string was left open, or nested too deep. */
  isBroken = false;
  /** The object that is being read. */
  owner: Reference | undefined;
  /** How many values it has read, the heavy ones counted as several. */
  values = 0;
  /** How far it has looked past a number for the rest of a reference. */
  lookedTo = 0;

  constructor(readonly bytes: Buffer) {}

  /** Whether it stopped because the object has too many values. */
  get isOverfull(): boolean {
    return this.values > MOST_VALUES;
  }

  /** Passes white space and comments. Gives the next byte, or -1 at the end. */
  peek(): number {
    const { bytes } = this;
    for (let isComment = false; this.at < bytes.length; this.at++) {
      const byte = bytes[this.at];
      isComment = isComment ? byte !== LF && byte !== CR : byte === PERCENT;
      if (!isComment && CLASSES[byte] !== WHITE) return byte;
    }
    this.isShort = true;
    return -1;
  }

  /** Takes `word` if it comes next. */
  accept(word: string): boolean {
    this.peek();
    this.isShort ||= this.at + word.length >= this.bytes.length;
    if (!hasAt(this.bytes, this.at, word)) return false;
    this.at += word.length;
    return true;
  }

  /** Takes a run of digits; -1 if none comes next. */
  digits(): number {
    const { bytes } = this;
    this.peek();
    const start = this.at;
    let value = 0;
    while (bytes[this.at] >= ZERO && bytes[this.at] <= ZERO + 9) value = value * 10 + bytes[this.at++] - ZERO;
    this.isShort ||= this.at >= bytes.length;
    return this.at > start ? value : -1;
  }

  /** Takes `12 0 obj`. */
  objectHeader(): Reference | undefined {
    const number = this.digits();
    const generation = this.digits();
    if (generation >= 0 && this.accept('obj')) this.owner = new Reference(number, generation);
    return this.owner;
  }

  value(depth = 0): Value {
    const byte = this.peek();
    this.values += byte === OPEN || byte === LESS || byte === OPEN_ARRAY ? HEAVY_VALUE : 1;
    if (byte < 0 || depth > MAX_DEPTH || this.isOverfull) return this.#break();
    if (CLASSES[byte] === REGULAR) return this.#numberOrWord(depth);
    this.at++;
    if (byte === SLASH) return this.#name();
    if (byte === OPEN) return this.#literalString();
    if (byte === OPEN_ARRAY) return this.#array(depth + 1);
    if (byte !== LESS) return undefined;
    if (this.bytes[this.at] !== LESS) return this.#hexString();
    this.at++;
    return this.#dictionary(depth + 1);
  }

  #break(): undefined {
    this.isBroken = true;
    return undefined;
  }

  #word(): string {
    const { bytes, at: start } = this;
    while (this.at < bytes.length && CLASSES[bytes[this.at]] === REGULAR) this.at++;
    this.isShort ||= this.at >= bytes.length;
    if (this.at - start > SHORT_WORD_BYTES) return bytes.toString('latin1', start, this.at);
    let word = '';
    for (let at = start; at < this.at; at++) word += String.fromCharCode(bytes[at]);
    return word;
  }

  #name(): string {
    const name = this.#word();
    if (!name.includes('#')) return name;
    this.values += HEAVY_VALUE;
    return unescapeBytes(name, '#').toString('latin1');
  }

  #numberOrWord(depth: number): Value {
    const start = this.at;
    const number = this.digits();
    const end = this.at;
    if (number >= 0 && (CLASSES[this.bytes[end]] !== REGULAR || hasAt(this.bytes, end, 'endobj'))) {
      const generation = this.digits();
      if (generation >= 0 && this.peek() === LETTER_R) {
        this.at++;
        return new Reference(number, generation);
      }
      this.lookedTo = this.at;
      this.at = end;
      return number;
    }
    this.at = start;
    const word = this.#word();
    if (word === 'true' || word === 'false') return word === 'true';
    if (depth > 0 && OUTER_WORDS.has(word)) this.#break();
    const real = Number(word);
    return Number.isNaN(real) ? undefined : real;
  }

  #array(depth: number): Value[] {
    const array: Value[] = [];
    while (!this.isBroken && this.peek() !== CLOSE_ARRAY) array.push(this.value(depth));
    if (!this.isBroken) this.at++;
    return array;
  }

  #dictionary(depth: number): Dictionary {
    const dictionary: Dictionary = new Map();
    while (!this.isBroken && !this.accept('>>')) {
      const key = this.value(depth);
      if (typeof key === 'string' && this.peek() !== GREATER) dictionary.set(key, this.value(depth));
    }
    return dictionary;
  }

  #hexString(): PdfString | undefined {
    const digits = this.bytes.toString('latin1', this.at, this.#stringEnd(this.bytes.indexOf(GREATER, this.at)));
    // A last digit that stands alone is followed by a zero.
    return new PdfString(Buffer.from(`${digits.replace(/[^\da-f]+/gi, '')}0`, 'hex'), this.owner);
  }

  #literalString(): PdfString {
    const { bytes, at: start } = this;
    let end = start;
    for (let open = 1; end < bytes.length; end++) {
      if (bytes[end] === BACKSLASH) end++;
      else if (bytes[end] === OPEN) open++;
      else if (bytes[end] === CLOSE && --open === 0) break;
    }
    return new PdfString(unescaped(bytes.subarray(start, this.#stringEnd(end < bytes.length ? end : -1))), this.owner);
  }

  /** Moves past the closing byte of a string, which is at -1 if there is none. */
  #stringEnd(end: number): number {
    if (end < 0) this.isShort = this.isBroken = true;
    this.at = end < 0 ? this.bytes.length : end + 1;
    return end < 0 ? this.bytes.length : end;
  }
}

/** A bare CR should become LF, but writers leave it unescaped in ciphertext, so it is kept. */
function unescaped(text: Buffer): Buffer {
  const output = Buffer.allocUnsafe(text.length);
  const isOctal = (byte: number): boolean => byte >= ZERO && byte < ZERO + 8;
  let length = 0;
  for (let at = 0; at < text.length; ) {
    const byte = text[at++];
    if (byte !== BACKSLASH) output[length++] = byte;
    else if (isOctal(text[at])) {
      let value = 0;
      for (const end = at + 3; at < end && isOctal(text[at]); at++) value = value * 8 + text[at] - ZERO;
      output[length++] = value;
    } else if (text[at] === CR || text[at] === LF) at += text[at] === CR && text[at + 1] === LF ? 2 : 1;
    else output[length++] = ESCAPES.get(text[at++]) ?? text[at - 1];
  }
  return output.subarray(0, length);
}
