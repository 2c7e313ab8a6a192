import type { ByteReader } from '../../io/byte-reader.js';
import { damaged } from '../../io/expand-error.js';
import type { Work } from '../../io/work.js';
import { adler32 } from '../checksums.js';
import { hasNextStream, readExactly } from '../stream-sequence.js';
import { inflate } from './inflate.js';

const WHAT = 'the zlib data';
const DEFLATE = 8;
const HAS_DICTIONARY = 0x20;

/** The content of a zlib stream (RFC 1950), which must be all that `reader` holds. */
export async function* unzlib(reader: ByteReader, work: Work): AsyncGenerator<Buffer> {
  const header = await readExactly(reader, 2, WHAT);
  if ((header[0] & 0x0f) !== DEFLATE || header[1] & HAS_DICTIONARY || header.readUInt16BE() % 31 !== 0)
    throw damaged(`${WHAT} has a bad header`);
  let sum = 1;
  for await (const chunk of inflate(reader, work)) {
    sum = adler32(chunk, sum);
    yield chunk;
  }
  if ((await readExactly(reader, 4, WHAT)).readUInt32BE() !== sum) throw damaged(`${WHAT} fails its checksum`);
  await hasNextStream(reader, 'zlib', () => false);
}
