import { KIB } from '../../io/limits.js';
import { copyMatch, type History } from '../history.js';
import {
  BackwardBits,
  badBlock,
  decodeHuffman,
  type FseTable,
  firstState,
  type HuffmanTable,
  makeFseTable,
  nextState,
  readFseTable,
  readHuffmanTable,
} from './entropy.js';

export const LARGEST_BLOCK = 128 * KIB;

const repeat = (value: number, count: number): number[] => new Array(count).fill(value);

/** Each code's range begins where the one before it ends. */
function basesOf(extraBits: number[], first: number): number[] {
  return extraBits.map((_, code) => extraBits.slice(0, code).reduce((base, bits) => base + 2 ** bits, first));
}

// RFC 8878, sections 3.1.1.3.2.1.1 and 3.1.1.3.2.2.
const LITERAL_BITS = [...repeat(0, 16), 1, 1, 1, 1, 2, 2, 3, 3, 4, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16];
const MATCH_BITS = [...repeat(0, 32), 1, 1, 1, 1, 2, 2, 3, 3, 4, 4, 5, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16];
const LITERAL_BASES = Int32Array.from(basesOf(LITERAL_BITS, 0));
const MATCH_BASES = Int32Array.from(basesOf(MATCH_BITS, 3));
/** Literal lengths, offsets and match lengths: the order of their tables in a block. */
const FIELDS = [
  {
    symbols: 36,
    maxAccuracy: 9,
    preset: makeFseTable(
      [4, 3, ...repeat(2, 11), 1, 1, 1, ...repeat(2, 9), 3, 2, ...repeat(1, 5), ...repeat(-1, 4)],
      6,
    ),
  },
  {
    symbols: 32,
    maxAccuracy: 8,
    preset: makeFseTable([...repeat(1, 6), 2, 2, 2, ...repeat(1, 15), ...repeat(-1, 5)], 5),
  },
  {
    symbols: 53,
    maxAccuracy: 9,
    preset: makeFseTable([1, 4, 3, ...repeat(2, 6), ...repeat(1, 37), ...repeat(-1, 7)], 6),
  },
];
const LITERALS = { raw: 0, run: 1, packed: 2 };
const TABLE = { preset: 0, run: 1, described: 2 };

/** Decodes the compressed blocks of one frame, which inherit tables and offsets from each other. */
export class BlockDecoder {
  #huffman: HuffmanTable | undefined;
  readonly #tables: (FseTable | undefined)[] = [];
  readonly #offsets = [1, 4, 8];
  #rest: Buffer = Buffer.alloc(0);
  readonly #isLenient: boolean;

  constructor(isLenient: boolean) {
    this.#isLenient = isLenient;
  }

  /** @param before how many bytes the frame has given so far */
  decode(block: Buffer, output: History, before: number): void {
    this.#rest = block;
    const literals = this.#readLiterals();
    const [first] = this.#take(1);
    const count =
      first < 128
        ? first
        : first < 255
          ? ((first - 128) << 8) + this.#take(1)[0]
          : this.#take(2).readUInt16LE() + 0x7f00;
    if (count > 0) this.#runSequences(count, this.#readTables(), literals, output, before);
    else if (this.#rest.length > 0) throw badBlock();
    else output.append(literals);
  }

  #take(length: number): Buffer {
    if (length > this.#rest.length) throw badBlock();
    const taken = this.#rest.subarray(0, length);
    this.#rest = this.#rest.subarray(length);
    return taken;
  }

  /** Section 3.1.1.3.1. */
  #readLiterals(): Buffer {
    const kind = this.#rest[0] & 3;
    const format = (this.#rest[0] >> 2) & 3;
    const headerBytes = kind < LITERALS.packed ? [1, 2, 1, 3][format] : [3, 3, 4, 5][format];
    const sizes = Math.floor(this.#take(headerBytes).readUIntLE(0, headerBytes) / (headerBytes === 1 ? 8 : 16));
    const scale = 2 ** (headerBytes * 4 - 2);
    const size = kind < LITERALS.packed ? sizes : sizes % scale;
    if (size > LARGEST_BLOCK) throw badBlock();
    if (kind === LITERALS.raw) return this.#take(size);
    if (kind === LITERALS.run) return Buffer.alloc(size, this.#take(1)[0]);

    let streams = this.#take(Math.floor(sizes / scale));
    if (kind === LITERALS.packed) {
      const { table, used } = readHuffmanTable(streams);
      this.#huffman = table;
      streams = streams.subarray(used);
    }
    const count = format === 0 ? 1 : 4;
    const share = Math.ceil(size / count);
    const literals = Buffer.allocUnsafe(size);
    if (!this.#huffman || streams.length < count * 2 - 1) throw badBlock();
    const starts = [(count - 1) * 2];
    for (let index = 1; index < count; index++) starts.push(starts[index - 1] + streams.readUInt16LE(index * 2 - 2));
    starts.push(streams.length);
    // The reference decoder does not check where four streams of 8 bytes or more begin.
    const mayOverrun = this.#isLenient && count === 4 && starts.every((at, index) => !(starts[index + 1] - at < 8));
    for (let index = 0; index < count; index++) {
      const stream = streams.subarray(mayOverrun ? 0 : starts[index], starts[index + 1]);
      const bitsLeft = decodeHuffman(this.#huffman, stream, literals.subarray(index * share, (index + 1) * share));
      if (bitsLeft !== 0 && !mayOverrun) throw badBlock();
    }
    return literals;
  }

  #readTables(): FseTable[] {
    const [modes] = this.#take(1);
    if (modes & 3) throw badBlock();
    return FIELDS.map(({ symbols, maxAccuracy, preset }, field) => {
      const mode = (modes >> (6 - field * 2)) & 3;
      let table = this.#tables[field];
      if (mode === TABLE.preset) table = preset;
      else if (mode === TABLE.run) table = this.#rest[0] < symbols ? Int32Array.from(this.#take(1)) : undefined;
      else if (mode === TABLE.described) {
        const described = readFseTable(this.#rest, maxAccuracy, symbols);
        this.#take(described.used);
        table = described.table;
      }
      if (!table) throw badBlock();
      this.#tables[field] = table;
      return table;
    });
  }

  /** Section 3.1.1.5: the values 1 to 3 name recent offsets, shifted by one after no literals. */
  #resolveOffset(value: number, literalLength: number): number {
    const offsets = this.#offsets;
    const rank = value > 3 ? 4 : literalLength === 0 ? value : value - 1;
    if (rank === 0) return offsets[0];
    const offset = rank === 4 ? value - 3 : rank === 3 ? offsets[0] - 1 : offsets[rank];
    if (rank > 1) offsets[2] = offsets[1];
    offsets[1] = offsets[0];
    offsets[0] = offset;
    return offset;
  }

  #runSequences(count: number, tables: FseTable[], literals: Buffer, output: History, before: number): void {
    const [literalTable, offsetTable, matchTable] = tables;
    const bits = new BackwardBits(this.#rest);
    let literalState = firstState(literalTable, bits);
    let offsetState = firstState(offsetTable, bits);
    let matchState = firstState(matchTable, bits);
    output.reserve(LARGEST_BLOCK);
    const { bytes, reach, end: start } = output;
    let end = start;
    let literalAt = 0;
    let matched = 0;
    for (let left = count; left > 0; left--) {
      const width = offsetState & 255;
      const value =
        width > 24 ? 2 ** width + bits.read(width - 16) * 0x10000 + bits.read(16) : (1 << width) + bits.read(width);
      const matchLength = MATCH_BASES[matchState & 255] + bits.read(MATCH_BITS[matchState & 255]);
      const literalLength = LITERAL_BASES[literalState & 255] + bits.read(LITERAL_BITS[literalState & 255]);
      if (left > 1) {
        literalState = nextState(literalTable, literalState, bits);
        matchState = nextState(matchTable, matchState, bits);
        offsetState = nextState(offsetTable, offsetState, bits);
      }
      const offset = this.#resolveOffset(value, literalLength);
      matched += matchLength;
      if (literalAt + literalLength > literals.length || literals.length + matched > LARGEST_BLOCK) throw badBlock();
      for (const stop = literalAt + literalLength; literalAt < stop; ) bytes[end++] = literals[literalAt++];
      if (offset < 1 || offset > before + end - start || offset > reach + end - start) throw badBlock();
      copyMatch(bytes, end, offset, matchLength);
      end += matchLength;
    }
    if (bits.left !== 0) throw badBlock();
    output.end = end;
    output.append(literals.subarray(literalAt));
  }
}
