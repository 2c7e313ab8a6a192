import type { ByteReader } from '../../io/byte-reader.js';
import { hasAt } from '../../io/bytes.js';
import { damaged, truncated } from '../../io/expand-error.js';
import { enforce, KIB, type Limits } from '../../io/limits.js';
import { breathe, overdue } from '../../io/pacing.js';
import type { Work } from '../../io/work.js';
import { crc32 } from '../checksums.js';
import { type Allowance, spendOn } from '../decoder-work.js';
import { GZIP } from '../magic-numbers.js';
import { holdsArchive } from '../stowaways.js';
import { hasNextStream, hiddenArchive, readExactly } from '../stream-sequence.js';
import { AT_ONCE_BYTES, inflate, inflateAtOnce } from './inflate.js';

const WHAT = 'the gzip';
const SMALL_MEMBER_BYTES = 128 * KIB;
/** Node takes a buffer of less than 4 KiB from its pool. */
const SMALL_OUTPUT_BYTES = 4 * KIB - 2;
const DEFLATE = 8;
const FLAG = { headerCrc: 2, extra: 4, name: 8, comment: 16, reserved: 0xe0 };

export interface GzipHeader {
  name: Buffer | undefined;
  modified: Date | undefined;
  /** Whether an archive lies in its extra field. */
  hasArchive: boolean;
}

async function readTerminated(reader: ByteReader, limits: Limits): Promise<Buffer> {
  for (;;) {
    const end = reader.buffer.indexOf(0);
    enforce(limits, 'maxHeaderBytes', end < 0 ? reader.buffer.length : end, 'a gzip header');
    if (end >= 0) return reader.take(end + 1);
    if (reader.ended) throw truncated(WHAT);
    await reader.fill(reader.buffer.length * 2 + 1);
  }
}

/** RFC 1952, section 2.3. */
export async function readGzipHeader(reader: ByteReader, limits: Limits): Promise<GzipHeader> {
  const fixed = await readExactly(reader, 10, WHAT);
  const [, , method, flags] = fixed;
  const seconds = fixed.readUInt32LE(4);
  if (!hasAt(fixed, 0, GZIP) || method !== DEFLATE || flags & FLAG.reserved)
    throw damaged('the gzip header is not valid');
  const fields = [fixed];
  if (flags & FLAG.extra) {
    const length = await readExactly(reader, 2, WHAT);
    fields.push(length, await readExactly(reader, length.readUInt16LE(), WHAT));
  }
  const hasArchive = fields.length > 1 && holdsArchive(fields[2]);
  const name = flags & FLAG.name ? await readTerminated(reader, limits) : undefined;
  if (name) fields.push(name);
  if (flags & FLAG.comment) fields.push(await readTerminated(reader, limits));
  if (flags & FLAG.headerCrc) {
    const stated = (await readExactly(reader, 2, WHAT)).readUInt16LE();
    if (stated !== (crc32(Buffer.concat(fields)) & 0xffff)) throw damaged('the gzip header fails its checksum');
  }
  return { name: name?.subarray(0, -1), modified: seconds > 0 ? new Date(seconds * 1000) : undefined, hasArchive };
}

/** A stream object costs more than inflating a small member does. */
function inflateIfSmall(reader: ByteReader, isFirst: boolean, work: Work): Buffer[] | undefined {
  const { buffer } = reader;
  // If a whole gzip of one member is in view, it ends with its size.
  const stated = isFirst && buffer.length >= 4 ? buffer.readUInt32LE(buffer.length - 4) : 0;
  const isPlausible = stated > buffer.length / 2 && stated <= AT_ONCE_BYTES;
  if (isFirst && !isPlausible && buffer.length > SMALL_MEMBER_BYTES) return undefined;
  const result = isPlausible
    ? inflateAtOnce(buffer, AT_ONCE_BYTES, stated, work)
    : inflateAtOnce(buffer.subarray(0, SMALL_MEMBER_BYTES), AT_ONCE_BYTES, SMALL_OUTPUT_BYTES, work);
  if (!result) return undefined;
  reader.drop(result.used);
  return [result.output];
}

/** The content of all members, from just past the first header. */
export async function* gunzip(
  reader: ByteReader,
  { limits, work }: Allowance,
  first?: GzipHeader,
): AsyncGenerator<Buffer> {
  let hasArchive = first?.hasArchive;
  for (let isFirst = true; ; isFirst = false) {
    spendOn(work, 'stream');
    let checksum = 0;
    let size = 0;
    for await (const chunk of inflateIfSmall(reader, isFirst, work) ?? inflate(reader, work)) {
      checksum = crc32(chunk, checksum);
      size = (size + chunk.length) >>> 0;
      yield chunk;
    }
    const trailer = await readExactly(reader, 8, WHAT);
    if (trailer.readUInt32LE(0) !== checksum || trailer.readUInt32LE(4) !== size)
      throw damaged(`${WHAT} fails its checksum`);
    if (!(await hasNextStream(reader, 'gzip', (bytes) => hasAt(bytes, 0, GZIP)))) break;
    hasArchive = (await readGzipHeader(reader, limits)).hasArchive || hasArchive;
    if (overdue()) await breathe();
  }
  if (hasArchive) throw hiddenArchive(WHAT);
}
