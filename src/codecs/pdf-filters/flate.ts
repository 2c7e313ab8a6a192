import type { ByteReader } from '../../io/byte-reader.js';
import { damaged, truncated } from '../../io/expand-error.js';
import { KIB } from '../../io/limits.js';
import type { Work } from '../../io/work.js';
import { adler32 } from '../checksums.js';
import { AT_ONCE_BYTES, inflate, inflateAtOnce } from '../deflate/inflate.js';

const HEADER_BYTES = 2;
const CHECKSUM_BYTES = 4;
const DEFLATE_METHOD = 8;
const SMALL_BYTES = 128 * KIB;
const LIKELY_RATIO = 8;

export function hasZlibHeader(bytes: Buffer): boolean {
  return bytes.length >= HEADER_BYTES && (bytes[0] & 15) === DEFLATE_METHOD && bytes.readUInt16BE(0) % 31 === 0;
}

/** A zlib stream (RFC 1950). */
export async function* decodeFlate(reader: ByteReader, work: Work): AsyncGenerator<Buffer> {
  const isSmall = !(await reader.fill(SMALL_BYTES));
  // Writers name the filter on an empty stream too.
  if (reader.buffer.length === 0) return;
  if (reader.buffer.length < HEADER_BYTES) throw truncated('the Flate stream');
  if (!hasZlibHeader(reader.take(HEADER_BYTES))) throw damaged('the Flate stream has no zlib header');
  const whole = isSmall && inflateAtOnce(reader.buffer, AT_ONCE_BYTES, reader.buffer.length * LIKELY_RATIO, work);
  if (whole) reader.drop(whole.used);
  let sum = 1;
  for await (const chunk of whole ? [whole.output] : inflate(reader, work)) {
    sum = adler32(chunk, sum);
    yield chunk;
  }
  // Some writers leave the checksum out. The last block has shown that nothing else is missing.
  const stated = await reader.read(CHECKSUM_BYTES);
  if (stated.length === CHECKSUM_BYTES && stated.readUInt32BE(0) !== sum)
    throw damaged('the Flate stream fails its checksum');
}
