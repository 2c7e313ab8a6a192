import { crc32 } from '../../codecs/checksums.js';
import { bzip2Codec, lzmaCodec, xzCodec, zstdCodec } from '../../codecs/decompressors.js';
import { AT_ONCE_BYTES, inflate, inflateAtOnce, scriptInflateCodec } from '../../codecs/deflate/inflate.js';
import { skipsArchive } from '../../codecs/stowaways.js';
import { ByteReader } from '../../io/byte-reader.js';
import { damaged, faultOf, truncated } from '../../io/expand-error.js';
import { lazy } from '../../io/lazy.js';
import { KIB } from '../../io/limits.js';
import type { Work } from '../../io/work.js';
import type { Context } from '../entry.js';
import { ambiguity } from './ambiguity.js';
import type { Member } from './records.js';

export const STORED = 0;
export const DEFLATE = 8;

type Content = AsyncIterable<Buffer>;
type Method = (reader: ByteReader, context: Context, member: Member) => Content | Promise<Content>;

const sevenZip = lazy(() => import('../seven-zip/zip-method.js'));

const throughSevenZip: Method = async (...given) => (await sevenZip()).unpackWithSevenZip(...given);

const METHODS = new Map<number, Method>([
  [STORED, (reader) => reader.stream()],
  // Shrink and implode.
  [1, throughSevenZip],
  [6, throughSevenZip],
  [DEFLATE, (reader, { work }) => inflate(reader, work)],
  [9, async (reader, { work }) => (await scriptInflateCodec()).inflateInScript(reader, true, work)],
  [12, async (reader, { work }) => (await bzip2Codec()).bunzip2(reader, work)],
  [
    14,
    async (reader, context, { size = Number.POSITIVE_INFINITY }) =>
      (await lzmaCodec()).unlzmaZipMember(reader, size, context),
  ],
  [93, async (reader, context) => (await zstdCodec()).unzstd(reader, context)],
  [95, async (reader, context) => (await xzCodec()).unxz(reader, context)],
  // PPMd.
  [98, throughSevenZip],
]);

export function isKnownMethod(method: number): boolean {
  return METHODS.has(method);
}

export function needsPeer({ method }: Member): boolean {
  return METHODS.get(method) === throughSevenZip;
}

/** Any other is streamed. Where it may go unread, so is a middling one, of which little more than its type is wanted. */
export function isSmall({ size = Number.POSITIVE_INFINITY, packedSize }: Member, { readsAll }: Context): boolean {
  return size <= AT_ONCE_BYTES && packedSize <= (readsAll ? AT_ONCE_BYTES : 128 * KIB);
}

/** A small, sound member without a stream. Anything else gives `undefined`, for `unpack` to read or to explain. */
export function unpackAtOnce({ method, size = 0, crc }: Member, packed: Buffer, work: Work): Buffer | undefined {
  let content = method === STORED ? packed : undefined;
  if (method === DEFLATE) {
    const inflated = inflateAtOnce(packed, size, size, work);
    if (inflated?.used === packed.length) content = inflated.output;
  }
  return content?.length === size && crc32(content) === crc ? content : undefined;
}

/**
 * A member's content, checked. It stops at the stated size, so a false one costs nothing.
 * @param isCut whether the zip ends inside the member
 */
export async function* unpack(
  member: Member,
  packed: AsyncIterable<Buffer>,
  isCut: boolean,
  context: Context,
): AsyncGenerator<Buffer> {
  const reader = new ByteReader(packed);
  const stated = member.size ?? Number.POSITIVE_INFINITY;
  // Some writers store nothing at all for an empty file, whatever its method.
  const method = METHODS.get(member.packedSize === 0 ? STORED : member.method);
  let size = 0;
  let checksum = 0;
  try {
    for await (const chunk of (await method?.(reader, context, member)) ?? []) {
      yield chunk.subarray(0, stated - size);
      size += chunk.length;
      if (size > stated) throw damaged('the zip member is larger than it states');
      checksum = crc32(chunk, checksum);
    }
    // An authentication code comes last, and some writers leave a few bytes over.
    if (await skipsArchive(reader, Number.POSITIVE_INFINITY)) throw ambiguity('memberBehindData');
  } catch (error) {
    const endsEarly = faultOf(error).code === 'TRUNCATED';
    throw endsEarly && !isCut ? damaged('the data of the zip member is incomplete', error) : error;
  }
  if (isCut && size !== stated) throw truncated('the zip');
  if (size !== stated) throw damaged('the zip member is smaller than it states');
  // AE-2 leaves the checksum out, since it would give away a short file.
  if (checksum !== member.crc && member.aes?.version !== 2) throw damaged('the zip member fails its checksum');
}
