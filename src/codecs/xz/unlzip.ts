import type { ByteReader } from '../../io/byte-reader.js';
import { hasAt, readUint64 } from '../../io/bytes.js';
import { damaged, unsupported } from '../../io/expand-error.js';
import { crc32 } from '../checksums.js';
import type { Allowance } from '../decoder-work.js';
import { readExactly, readStreams } from '../stream-sequence.js';
import { readRaw } from './lzma.js';

const WHAT = 'the lzip stream';
/** lc=3, lp=0 and pb=2, which the format fixes. */
const PROPERTIES = 0x5d;

/** The lzip manual, "File format". Version 0 lacks the member's own size. */
async function* readMember(reader: ByteReader, allowance: Allowance): AsyncGenerator<Buffer> {
  const start = reader.position;
  const header = await readExactly(reader, 6, WHAT);
  const [version, exponent, sixteenths] = [header[4], header[5] & 31, header[5] >> 5];
  if (!hasAt(header, 0, 'LZIP') || exponent < 12 || exponent > 29) throw damaged('the lzip header is not valid');
  if (version > 1) throw unsupported(`version ${version} of lzip`);
  const properties = Buffer.alloc(5, PROPERTIES);
  properties.writeUInt32LE(2 ** (exponent - 4) * (16 - sixteenths), 1);
  let checksum = 0;
  let size = 0;
  for await (const chunk of readRaw(reader, properties, Number.POSITIVE_INFINITY, allowance)) {
    checksum = crc32(chunk, checksum);
    size += chunk.length;
    yield chunk;
  }
  const trailer = await readExactly(reader, version === 0 ? 12 : 20, WHAT);
  if (trailer.readUInt32LE(0) !== checksum) throw damaged('an lzip member fails its checksum');
  if (readUint64(trailer, 4) !== size || (version === 1 && readUint64(trailer, 12) !== reader.position - start))
    throw damaged('an lzip member is not of the size that it states');
}

/** The content of one or more lzip members. */
export function unlzip(reader: ByteReader, allowance: Allowance): AsyncGenerator<Buffer> {
  return readStreams(reader, 'lzip', 'LZIP', allowance.work, () => readMember(reader, allowance));
}
