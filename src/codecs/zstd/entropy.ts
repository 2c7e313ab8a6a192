import { damaged, type ExpandError } from '../../io/expand-error.js';

const LONGEST_HUFFMAN_CODE = 11;

export function badBlock(): ExpandError {
  return damaged('a zstd block holds impossible data');
}

function highestBit(value: number): number {
  return 31 - Math.clz32(value);
}

/** Bits that are read from the end of `bytes` towards its start (RFC 8878, section 4.1). Before the start are zeros. */
export class BackwardBits {
  readonly #bytes: Uint8Array;
  /** How many bits are unread; negative once too many have been read. */
  left: number;

  constructor(bytes: Uint8Array) {
    const last = bytes[bytes.length - 1];
    if (!last) throw badBlock();
    this.#bytes = bytes;
    this.left = (bytes.length - 1) * 8 + highestBit(last);
  }

  /** Up to 24 bits. */
  peek(count: number): number {
    const bytes = this.#bytes;
    const from = this.left - count;
    const at = from >> 3;
    let word = 0;
    if (at >= 0 && at + 4 <= bytes.length) {
      word = bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
    } else {
      for (let index = Math.max(at, 0); index < Math.min(at + 4, bytes.length); index++) {
        word |= bytes[index] << ((index - at) * 8);
      }
    }
    return (word >> (from & 7)) & ((1 << count) - 1);
  }

  read(count: number): number {
    const value = this.peek(count);
    this.left -= count;
    return value;
  }
}

/** For each state: the next state's base times 65,536, plus the bits to add to it times 256, plus the symbol. */
export type FseTable = Int32Array;

export function firstState(table: FseTable, bits: BackwardBits): number {
  return table[bits.read(highestBit(table.length))];
}

export function nextState(table: FseTable, state: number, bits: BackwardBits): number {
  return table[(state >> 16) + bits.read((state >> 8) & 255)];
}

/** Section 4.1.1. A count of -1 is a probability below one state. */
export function makeFseTable(counts: readonly number[], accuracy: number): FseTable {
  const size = 1 << accuracy;
  const table = new Int32Array(size);
  let free = size;
  for (let symbol = 0; symbol < counts.length; symbol++) if (counts[symbol] === -1) table[--free] = symbol;
  for (let symbol = 0, at = 0; symbol < counts.length; symbol++) {
    for (let count = counts[symbol]; count > 0; count--) {
      table[at] = symbol;
      do at = (at + (size >> 1) + (size >> 3) + 3) & (size - 1);
      while (at >= free);
    }
  }
  const seen = counts.map(Math.abs);
  for (let state = 0; state < size; state++) {
    const rank = seen[table[state]]++;
    const width = accuracy - highestBit(rank);
    table[state] |= (((rank << width) - size) << 16) | (width << 8);
  }
  return table;
}

/** Reads the description of a table from the start of `bytes`. */
export function readFseTable(
  bytes: Uint8Array,
  maxAccuracy: number,
  symbols: number,
): { table: FseTable; used: number } {
  let position = 0;
  const read = (count: number): number => {
    const at = position >> 3;
    const value = ((bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16)) >> (position & 7)) & ((1 << count) - 1);
    position += count;
    return value;
  };
  const accuracy = read(4) + 5;
  if (accuracy > maxAccuracy) throw badBlock();
  const counts: number[] = [];
  let unassigned = 1 << accuracy;
  while (unassigned > 0 && counts.length < symbols) {
    const width = highestBit(unassigned + 1);
    // The values that the top bit would take out of range make the smallest ones a bit shorter.
    const short = (2 << width) - 2 - unassigned;
    let value = read(width);
    if (value >= short && read(1)) value += (1 << width) - short;
    counts.push(value - 1);
    unassigned -= Math.abs(value - 1);
    for (let zeros = 3; value === 1 && zeros === 3 && counts.length <= symbols; ) {
      zeros = read(2);
      counts.push(...new Array(zeros).fill(0));
    }
  }
  const used = (position + 7) >> 3;
  if (unassigned !== 0 || counts.length > symbols || used > bytes.length) throw badBlock();
  return { table: makeFseTable(counts, accuracy), used };
}

/** Section 4.2.1.2: two states take turns on one stream, until it runs out. */
function readPackedWeights(bytes: Uint8Array): number[] {
  const { table, used } = readFseTable(bytes, 6, LONGEST_HUFFMAN_CODE + 2);
  const bits = new BackwardBits(bytes.subarray(used));
  const states = [firstState(table, bits), firstState(table, bits)];
  const weights: number[] = [];
  for (let turn = 0; weights.length < 255; turn ^= 1) {
    weights.push(states[turn] & 255);
    states[turn] = nextState(table, states[turn], bits);
    if (bits.left < 0) return [...weights, states[turn ^ 1] & 255];
  }
  throw badBlock();
}

/** For each run of bits as long as the longest code: the code's length times 256, plus its byte. */
export type HuffmanTable = Uint16Array;

/** Section 4.2.1. */
export function readHuffmanTable(bytes: Uint8Array): { table: HuffmanTable; used: number } {
  const direct = bytes[0] - 127;
  const used = 1 + (direct > 0 ? (direct + 1) >> 1 : bytes[0]);
  if (!(used <= bytes.length)) throw badBlock();
  const weights =
    direct > 0
      ? Array.from({ length: direct }, (_, index) => (bytes[1 + (index >> 1)] >> (index & 1 ? 0 : 4)) & 15)
      : readPackedWeights(bytes.subarray(1, used));
  const total = weights.reduce((sum, weight) => sum + ((1 << weight) >> 1), 0);
  const longest = highestBit(total) + 1;
  // The last weight is not stored: it is what brings the total to a power of two.
  const rest = (1 << longest) - total;
  if (total === 0 || longest > LONGEST_HUFFMAN_CODE || rest & (rest - 1) || weights.length > 255) throw badBlock();
  weights.push(highestBit(rest) + 1);
  const table = new Uint16Array(1 << longest);
  for (let weight = 1, at = 0; weight <= longest; weight++) {
    for (let byte = weights.indexOf(weight); byte >= 0; byte = weights.indexOf(weight, byte + 1)) {
      table.fill(((longest + 1 - weight) << 8) | byte, at, at + (1 << (weight - 1)));
      at += 1 << (weight - 1);
    }
  }
  return { table, used };
}

/** Fills `output` from one stream, and gives how many of its bits are left. */
export function decodeHuffman(table: HuffmanTable, stream: Uint8Array, output: Uint8Array): number {
  const bits = new BackwardBits(stream);
  const longest = highestBit(table.length);
  for (let at = 0; at < output.length; at++) {
    const found = table[bits.peek(longest)];
    output[at] = found;
    bits.left -= found >> 8;
  }
  return bits.left;
}
