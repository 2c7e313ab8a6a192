import type { ByteReader } from '../../io/byte-reader.js';
import { readUint64 } from '../../io/bytes.js';
import { damaged, truncated } from '../../io/expand-error.js';
import { KIB } from '../../io/limits.js';
import { type Allowance, spendOn } from '../decoder-work.js';
import { History, STEP_BYTES } from '../history.js';
import { hasNextStream, readExactly } from '../stream-sequence.js';
import { LzmaDecoder, SYMBOL_BYTES } from './lzma-decoder.js';

const WHAT = 'the LZMA stream';
const SMALLEST_DICTIONARY = 4 * KIB;

/** Raw LZMA after its five bytes of `properties`, up to `size` bytes or, if that is infinite, its end marker. */
export async function* readRaw(
  reader: ByteReader,
  properties: Buffer,
  size: number,
  allowance: Allowance,
): AsyncGenerator<Buffer> {
  spendOn(allowance.work, 'stream');
  const output = new History(Math.max(properties.readUInt32LE(1), SMALLEST_DICTIONARY), allowance);
  const decoder = new LzmaDecoder(allowance.work);
  decoder.configure(properties[0], 12);
  decoder.resetState();
  decoder.start(await readExactly(reader, 5, WHAT));
  // A stream of a stated size may still end in a marker, and then its coder is not yet at rest.
  while (!decoder.sawEndMarker && (decoder.position < size || !decoder.isAtRest)) {
    await reader.fill(SYMBOL_BYTES * 2);
    decoder.input = reader.buffer;
    decoder.at = 0;
    const wanted = Math.max(1, Math.min(STEP_BYTES, size - decoder.position));
    try {
      decoder.decode(output, wanted, reader.buffer.length - (reader.ended ? 0 : SYMBOL_BYTES));
    } finally {
      yield output.flush();
    }
    if (decoder.at > reader.buffer.length) throw truncated(WHAT);
    if (decoder.position > size) throw damaged(`${WHAT} is longer than it states`);
    reader.drop(decoder.at);
  }
  if (!decoder.isAtRest || (Number.isFinite(size) && decoder.position < size)) throw damaged(`${WHAT} has a bad end`);
}

/** A `.lzma` file: properties, size, data. */
export async function* unlzma(reader: ByteReader, allowance: Allowance): AsyncGenerator<Buffer> {
  const header = await readExactly(reader, 13, WHAT);
  const size = header.readBigInt64LE(5) === -1n ? Number.POSITIVE_INFINITY : readUint64(header, 5);
  yield* readRaw(reader, header, size, allowance);
  await hasNextStream(reader, 'LZMA', () => false);
}

/** LZMA as a zip method (APPNOTE 5.8.8): version, length of the properties, properties, data. */
export async function* unlzmaZipMember(reader: ByteReader, size: number, allowance: Allowance): AsyncGenerator<Buffer> {
  const header = await readExactly(reader, 9, WHAT);
  if (header.readUInt16LE(2) !== 5) throw damaged('the LZMA properties are not valid');
  yield* readRaw(reader, header.subarray(4), size, allowance);
}
