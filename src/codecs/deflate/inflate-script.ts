import type { ByteReader } from '../../io/byte-reader.js';
import { EMPTY } from '../../io/bytes.js';
import { damaged, truncated } from '../../io/expand-error.js';
import { DEFAULT_LIMITS, KIB } from '../../io/limits.js';
import { breathe, overdue } from '../../io/pacing.js';
import type { Work } from '../../io/work.js';
import { spendOn } from '../decoder-work.js';
import { copyMatch, History, STEP_BYTES } from '../history.js';

const WHAT = 'the deflate stream';
const LONGEST_CODE = 15;
const QUICK_BITS = 9;
const END_OF_BLOCK = 256;
const LONGEST_MATCH = 65538;
/** More than a block's header takes, and more than one match does. */
const HEADER_BYTES = KIB;
const SYMBOL_BYTES = 16;
const LENGTH_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

/** Bits from the low end of each byte. */
class Bits {
  bytes = EMPTY;
  position = 0;

  get bytesLeft(): number {
    return this.bytes.length - (this.position >> 3);
  }

  peek(): number {
    const { bytes } = this;
    const at = this.position >> 3;
    return (bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16)) >> (this.position & 7);
  }

  read(count: number): number {
    const value = this.peek() & ((1 << count) - 1);
    this.position += count;
    if (this.position > this.bytes.length * 8) throw truncated(WHAT);
    return value;
  }

  /** Gives the bytes that have been read back to `reader`, and waits for `length` more. */
  async refill(reader: ByteReader, length: number): Promise<void> {
    reader.drop(this.position >> 3);
    this.position &= 7;
    await reader.fill(length);
    this.bytes = reader.buffer;
  }
}

/** A canonical Huffman code (RFC 1951, section 3.2.2). */
class Code {
  readonly #counts = new Uint16Array(LONGEST_CODE + 1);
  readonly #symbols: number[] = [];
  /** For the short codes: the symbol times 16, plus the code's length. */
  readonly #quick = new Uint16Array(1 << QUICK_BITS);

  constructor(lengths: readonly number[]) {
    for (let length = 1, code = 0; length <= LONGEST_CODE; length++, code <<= 1) {
      for (let symbol = lengths.indexOf(length); symbol >= 0; symbol = lengths.indexOf(length, symbol + 1), code++) {
        if (code >> length) throw damaged(`${WHAT} has an impossible code`);
        this.#counts[length]++;
        this.#symbols.push(symbol);
        if (length > QUICK_BITS) continue;
        let reversed = 0;
        for (let bit = 0; bit < length; bit++) reversed |= ((code >> bit) & 1) << (length - 1 - bit);
        for (; reversed < this.#quick.length; reversed += 1 << length) this.#quick[reversed] = symbol * 16 + length;
      }
    }
  }

  read(bits: Bits): number {
    const quick = this.#quick[bits.peek() & ((1 << QUICK_BITS) - 1)];
    if (quick > 0) {
      bits.read(quick & 15);
      return quick >> 4;
    }
    for (let length = 1, rank = 0, shorter = 0; length <= LONGEST_CODE; length++) {
      rank = rank * 2 + bits.read(1);
      if (rank < this.#counts[length]) return this.#symbols[shorter + rank];
      rank -= this.#counts[length];
      shorter += this.#counts[length];
    }
    throw damaged(`${WHAT} uses a code that it has not defined`);
  }
}

type Codes = [literals: Code, distances: Code];
let fixedCodes: Codes | undefined;

function makeFixedCodes(): Codes {
  const literals = Array.from({ length: 288 }, (_, symbol) =>
    symbol < 144 || symbol >= 280 ? 8 : symbol < 256 ? 9 : 7,
  );
  return [new Code(literals), new Code(new Array(32).fill(5))];
}

function readCodes(bits: Bits): Codes {
  const literals = bits.read(5) + 257;
  const total = literals + bits.read(5) + 1;
  const lengthsOfLengths = new Array(LENGTH_ORDER.length).fill(0);
  for (const symbol of LENGTH_ORDER.slice(0, bits.read(4) + 4)) lengthsOfLengths[symbol] = bits.read(3);
  const code = new Code(lengthsOfLengths);
  const lengths: number[] = [];
  while (lengths.length < total) {
    const symbol = code.read(bits);
    const value = symbol < 16 ? symbol : symbol === 16 ? lengths.at(-1) : 0;
    let count =
      symbol < 16 ? 1 : symbol === 16 ? 3 + bits.read(2) : symbol === 17 ? 3 + bits.read(3) : 11 + bits.read(7);
    if (value === undefined || lengths.length + count > total) throw damaged(`${WHAT} has a bad table of codes`);
    while (count-- > 0) lengths.push(value);
  }
  return [new Code(lengths.slice(0, literals)), new Code(lengths.slice(literals))];
}

/** Lengths and distances both come in groups of symbols, each group with one extra bit more than the last. */
function readScaled(bits: Bits, symbol: number, groupBits: number): number {
  const extra = (symbol >> groupBits) - 1;
  const group = 1 << groupBits;
  return extra < 1 ? symbol : ((group + (symbol & (group - 1))) << extra) + bits.read(extra);
}

/** Decodes until the block ends (true), the input runs short or a step of output is ready. */
function readSymbols(
  bits: Bits,
  [literals, distances]: Codes,
  output: History,
  margin: number,
  is64: boolean,
): boolean {
  output.reserve(STEP_BYTES + LONGEST_MATCH);
  const { bytes } = output;
  while (output.unflushed < STEP_BYTES && bits.bytesLeft >= margin) {
    const symbol = literals.read(bits);
    if (symbol === END_OF_BLOCK) return true;
    if (symbol < END_OF_BLOCK) {
      bytes[output.end++] = symbol;
      continue;
    }
    const length = symbol < 285 ? 3 + readScaled(bits, symbol - 257, 2) : is64 ? 3 + bits.read(16) : 258;
    const distance = 1 + readScaled(bits, distances.read(bits), 1);
    if (symbol > 285 || distance > Math.min(output.end, output.reach)) throw damaged(`${WHAT} points before its start`);
    copyMatch(bytes, output.end, distance, length);
    output.end += length;
  }
  return false;
}

async function copyStoredBlock(bits: Bits, reader: ByteReader, output: History): Promise<void> {
  bits.read(-bits.position & 7);
  const length = bits.read(16);
  if (length !== (bits.read(16) ^ 0xffff)) throw damaged(`${WHAT} has a stored block of a bad length`);
  await bits.refill(reader, length);
  output.append(bits.bytes.subarray(0, length));
  if (bits.bytes.length < length) throw truncated(WHAT);
  bits.position = length * 8;
}

/**
 * Inflates in JavaScript, for what zlib cannot do: Deflate64, and giving every byte that precedes a fault.
 * Deflate64 differs in a window of 64 KiB and in the meaning of the last length symbol.
 */
export async function* inflateInScript(reader: ByteReader, is64: boolean, work: Work): AsyncGenerator<Buffer> {
  const bits = new Bits();
  const output = new History((is64 ? 64 : 32) * KIB, { limits: DEFAULT_LIMITS, work });
  try {
    for (let isLast = false; !isLast; ) {
      if (overdue()) await breathe();
      if (bits.bytesLeft < HEADER_BYTES && !reader.ended) await bits.refill(reader, HEADER_BYTES);
      else bits.bytes = reader.buffer;
      isLast = bits.read(1) === 1;
      const kind = bits.read(2);
      if (kind === 3) throw damaged(`${WHAT} has a block of no known kind`);
      spendOn(work, 'block');
      if (kind === 2) spendOn(work, 'table', 3);
      if (kind === 0) await copyStoredBlock(bits, reader, output);
      fixedCodes ??= makeFixedCodes();
      const codes = kind === 2 ? readCodes(bits) : fixedCodes;
      for (let isDone = kind === 0; ; ) {
        isDone ||= readSymbols(bits, codes, output, reader.ended ? 0 : SYMBOL_BYTES, is64);
        if (output.unflushed >= STEP_BYTES) yield output.flush();
        if (isDone) break;
        await bits.refill(reader, SYMBOL_BYTES);
      }
    }
  } catch (error) {
    yield output.flush();
    throw error;
  }
  yield output.flush();
}
