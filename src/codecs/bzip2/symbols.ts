import { damaged } from '../../io/expand-error.js';
import type { Bits } from './bits.js';

const LONGEST_CODE = 20;
export const MOST_TABLES = 6;
const QUICK_BITS = 10;
const GROUP_SYMBOLS = 50;
const GROUP_BYTES = Math.ceil((GROUP_SYMBOLS * LONGEST_CODE) / 8) + 4;
const BAD_TABLE = 'a bzip2 block has a bad table of codes';

/** A canonical Huffman code. A lookup gives the symbol times 32, plus the code's length. */
class Code {
  readonly quick = new Uint16Array(1 << QUICK_BITS);
  readonly #counts = new Uint16Array(LONGEST_CODE + 1);
  readonly #symbols: number[] = [];

  constructor(lengths: Uint8Array) {
    for (let length = 1, code = 0; length <= LONGEST_CODE; length++, code <<= 1) {
      for (let symbol = lengths.indexOf(length); symbol >= 0; symbol = lengths.indexOf(length, symbol + 1), code++) {
        this.#counts[length]++;
        this.#symbols.push(symbol);
        const spare = QUICK_BITS - length;
        if (spare >= 0) this.quick.fill(symbol * 32 + length, code << spare, (code + 1) << spare);
      }
    }
  }

  /** For codes too long for `quick`. `word` has the next bits at its high end. */
  slow(word: number): number {
    for (let length = 1, first = 0, shorter = 0; length <= LONGEST_CODE; length++) {
      const rank = (word >>> (32 - length)) - first;
      if (rank < this.#counts[length]) return this.#symbols[shorter + rank] * 32 + length;
      shorter += this.#counts[length];
      first = (first + this.#counts[length]) * 2;
    }
    return 0;
  }
}

function readUsedBytes(bits: Bits): Uint8Array {
  const used: number[] = [];
  const rows = bits.read(16);
  for (let row = 0; row < 16; row++) {
    const columns = rows & (0x8000 >> row) ? bits.read(16) : 0;
    for (let column = 0; column < 16; column++) if (columns & (0x8000 >> column)) used.push(row * 16 + column);
  }
  return Uint8Array.from(used);
}

function readSelectors(bits: Bits, tables: number): Uint8Array {
  const selectors = new Uint8Array(bits.read(15));
  const recent = [0, 1, 2, 3, 4, 5];
  for (let index = 0; index < selectors.length; index++) {
    let rank = 0;
    while (bits.read(1)) if (++rank >= tables) throw damaged(BAD_TABLE);
    selectors[index] = recent[rank];
    for (; rank > 0; rank--) recent[rank] = recent[rank - 1];
    recent[0] = selectors[index];
  }
  return selectors;
}

function readCode(bits: Bits, symbols: number): Code {
  const lengths = new Uint8Array(symbols);
  for (let symbol = 0, length = bits.read(5); symbol < symbols; ) {
    if (length < 1 || length > LONGEST_CODE) throw damaged(BAD_TABLE);
    if (bits.read(1)) length += bits.read(1) ? -1 : 1;
    else lengths[symbol++] = length;
  }
  return new Code(lengths);
}

/** Undoes a block's Huffman, zero-run and move-to-front stages, which leaves the last column of its sorted rotations. */
export class SymbolReader {
  /** How often each byte occurs. */
  readonly counts = new Int32Array(256);
  length = 0;
  readonly #column: Uint8Array;
  readonly #recent: Uint8Array;
  readonly #selectors: Uint8Array;
  readonly #codes: Code[];
  #group = 0;
  #run = 0;
  #runWeight = 1;

  /** Reads the block's tables. The result goes to `column`, whose length is the most that a block may hold. */
  constructor(bits: Bits, column: Uint8Array) {
    this.#column = column;
    this.#recent = readUsedBytes(bits);
    const tables = bits.read(3);
    if (this.#recent.length === 0 || tables < 2 || tables > MOST_TABLES) throw damaged(BAD_TABLE);
    this.#selectors = readSelectors(bits, tables);
    this.#codes = Array.from({ length: tables }, () => readCode(bits, this.#recent.length + 2));
  }

  /** Reads until the block ends (true) or `bits` runs short. */
  read(bits: Bits): boolean {
    while (bits.isLast || (bits.position >> 3) + GROUP_BYTES < bits.bytes.length) {
      if (this.#group === this.#selectors.length) throw damaged('a bzip2 block has no end');
      const outcome = this.#readGroup(bits, this.#codes[this.#selectors[this.#group++]]);
      if (bits.position > bits.bytes.length * 8) throw bits.overrun();
      if (outcome === 'bad') throw damaged('a bzip2 block holds impossible data');
      if (outcome === 'end') return true;
    }
    return false;
  }

  #readGroup(bits: Bits, code: Code): 'more' | 'end' | 'bad' {
    const { bytes } = bits;
    const { quick } = code;
    const { counts } = this;
    const column = this.#column;
    const recent = this.#recent;
    let { position } = bits;
    let { length } = this;
    let run = this.#run;
    let runWeight = this.#runWeight;
    let left = GROUP_SYMBOLS;
    let outcome: 'more' | 'end' | 'bad' = 'bad';
    for (; left > 0; left--) {
      const at = position >> 3;
      const word = ((bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3]) << (position & 7);
      const found = quick[word >>> (32 - QUICK_BITS)] || code.slow(word);
      if (found === 0) break;
      position += found & 31;
      const symbol = found >> 5;
      if (symbol < 2) {
        run += runWeight << symbol;
        runWeight <<= 1;
        if (length + run > column.length) break;
        continue;
      }
      if (run > 0) {
        const byte = recent[0];
        counts[byte] += run;
        for (; run > 0; run--) column[length++] = byte;
        runWeight = 1;
      }
      if (symbol > recent.length) outcome = 'end';
      if (symbol > recent.length || length === column.length) break;
      const byte = recent[symbol - 1];
      if (symbol > 32) recent.copyWithin(1, 0, symbol - 1);
      else for (let rank = symbol - 1; rank > 0; rank--) recent[rank] = recent[rank - 1];
      recent[0] = byte;
      counts[byte]++;
      column[length++] = byte;
    }
    bits.position = position;
    this.length = length;
    this.#run = run;
    this.#runWeight = runWeight;
    return left === 0 ? 'more' : outcome;
  }
}
