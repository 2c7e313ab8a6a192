import type { Chunks } from '../../io/byte-reader.js';
import { asBuffer, CR, isPadding, LF, SPACE } from '../../io/bytes.js';
import { truncated } from '../../io/expand-error.js';
import { KIB } from '../../io/limits.js';
import { breathe, overdue } from '../../io/pacing.js';
import type { Work } from '../../io/work.js';
import { hexValue } from '../hex.js';

const [BACKSLASH, OPEN, CLOSE, QUOTE, MINUS] = [...Buffer.from("\\{}'-")];
/** The specification allows no more letters in a control word, and further ones are dropped. */
const LONGEST_WORD = 32;
const PIECE_BYTES = 32 * KIB;
/** In units of work: for each byte, and for each step of the tokenizer. A control word takes three. */
const PRICE = { byte: 0.02, step: 0.2 };

/** Takes the tokens of an RTF text. A run of text or of binary data may come in any number of pieces. */
export interface RtfHandler {
  /** The outermost group's `depth` is 1. */
  open(depth: number): void;
  close(depth: number): void;
  /** A control word, or a control symbol such as `*` or `{`. */
  control(name: string, parameter: number | undefined): void;
  /** Without the line ends, which mean nothing in RTF. */
  text(bytes: Buffer): void;
  /** A byte that is written as `\'e9`. */
  escaped(byte: number): void;
  /** What follows `\binN`. */
  binary(bytes: Buffer): void;
}

const isLetter = (byte: number): boolean => (byte | 0x20) >= 0x61 && (byte | 0x20) <= 0x7a;
const isDigit = (byte: number): boolean => byte >= 0x30 && byte <= 0x39;
const endsText = (byte: number): boolean =>
  byte === BACKSLASH || byte === OPEN || byte === CLOSE || byte === CR || byte === LF;

/** It keeps no bytes between pieces, so its time is linear and its memory flat whatever the input. */
class Tokenizer {
  readonly #handler: RtfHandler;
  #state: 'text' | 'backslash' | 'word' | 'number' | 'escape' | 'binary' = 'text';
  #word = '';
  #sign = 1;
  #number: number | undefined;
  /** The bytes to come of an escape or of binary data. */
  #left = 0;
  #depth = 0;
  #endsInBrace = false;

  constructor(handler: RtfHandler) {
    this.#handler = handler;
  }

  /** Writers forget closing braces, so a text is taken for cut only if it does not even end in one. */
  get isCut(): boolean {
    return this.#depth > 0 && !this.#endsInBrace;
  }

  /** Gives the number of steps that it took. */
  write(bytes: Buffer): number {
    const last = bytes.findLast((byte) => !isPadding(byte));
    if (last !== undefined) this.#endsInBrace = last === CLOSE;
    let steps = 0;
    for (let at = 0; at < bytes.length; steps++) {
      if (this.#state === 'text') at = this.#readText(bytes, at);
      else if (this.#state === 'word' || this.#state === 'number') at = this.#readWord(bytes, at);
      else if (this.#state === 'backslash') at += this.#afterBackslash(bytes[at]);
      else if (this.#state === 'escape') this.#readEscape(bytes[at++]);
      else at = this.#readBinary(bytes, at);
    }
    return steps;
  }

  #readText(bytes: Buffer, start: number): number {
    let at = start;
    while (at < bytes.length && !endsText(bytes[at])) at++;
    if (at > start) this.#handler.text(bytes.subarray(start, at));
    if (bytes[at] === OPEN) this.#handler.open(++this.#depth);
    else if (bytes[at] === CLOSE && this.#depth > 0) this.#handler.close(this.#depth--);
    else if (bytes[at] === BACKSLASH) this.#state = 'backslash';
    return at + 1;
  }

  /** Gives the number of bytes used. */
  #afterBackslash(byte: number): number {
    this.#word = '';
    this.#number = undefined;
    this.#left = 2;
    this.#state = isLetter(byte) ? 'word' : byte === QUOTE ? 'escape' : 'text';
    if (this.#state === 'text')
      this.#handler.control(byte === CR || byte === LF ? 'par' : String.fromCharCode(byte), undefined);
    return this.#state === 'word' ? 0 : 1;
  }

  #readWord(bytes: Buffer, start: number): number {
    let at = start;
    if (this.#state === 'word') {
      for (; at < bytes.length && isLetter(bytes[at]); at++)
        if (this.#word.length < LONGEST_WORD) this.#word += String.fromCharCode(bytes[at]);
      if (at === bytes.length) return at;
      this.#state = 'number';
      this.#sign = bytes[at] === MINUS ? -1 : 1;
      if (this.#sign < 0) at++;
    }
    for (; at < bytes.length && isDigit(bytes[at]); at++)
      this.#number = ((this.#number ?? 0) * 10 + bytes[at] - 0x30) % 2 ** 32;
    if (at === bytes.length) return at;
    const parameter = this.#number === undefined ? undefined : this.#number * this.#sign;
    this.#left = this.#word === 'bin' ? (parameter ?? 0) : 0;
    this.#state = this.#left > 0 ? 'binary' : 'text';
    if (this.#word !== 'bin') this.#handler.control(this.#word, parameter);
    return bytes[at] === SPACE ? at + 1 : at;
  }

  #readEscape(byte: number): void {
    this.#number = (this.#number ?? 0) * 16 + Math.max(hexValue(byte), 0);
    if (--this.#left > 0) return;
    this.#state = 'text';
    this.#handler.escaped(this.#number);
  }

  #readBinary(bytes: Buffer, start: number): number {
    const data = bytes.subarray(start, start + this.#left);
    this.#left -= data.length;
    if (this.#left === 0) this.#state = 'text';
    this.#handler.binary(data);
    return start + data.length;
  }
}

/**
 * Gives `handler` the tokens of an RTF text. It yields after each small piece, so that the results can be collected, and
 * throws at the end if the text is cut.
 */
export async function* tokenizeRtf(chunks: Chunks, handler: RtfHandler, work?: Work): AsyncGenerator<void> {
  const tokenizer = new Tokenizer(handler);
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += PIECE_BYTES) {
      const piece = asBuffer(chunk).subarray(at, at + PIECE_BYTES);
      const steps = tokenizer.write(piece);
      work?.spend(piece.length * PRICE.byte + steps * PRICE.step, 'reading RTF');
      yield;
      if (overdue()) await breathe();
    }
  }
  if (tokenizer.isCut) throw truncated('the RTF');
}
