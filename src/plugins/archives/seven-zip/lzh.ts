import { joinedAccess } from '../../../formats/joined-access.js';
import { hasAt } from '../../../io/bytes.js';
import { KIB } from '../../../io/limits.js';
import { memoryAccess, type RandomAccess, rangeAccess } from '../../../io/random-access.js';
import type { Work } from '../../../io/work.js';

/** Levels 2 and 3 agree up to `sizes`. There, level 3 has its length and then wider sizes for its extensions. */
const HEADER = { packedSize: 7, level: 20, sizes: 24, level3Bytes: 32 };
const LONGEST_HEADER = 32 * KIB;
const EXTENSION = { name: 1, folder: 2, comment: 0x3f };
const MEMBER_WORK = 10;

/** The lengths of the header at `position` and of its member's data; `undefined` where there is none. */
async function recordAt(access: RandomAccess, position: number) {
  const fixed = await access.read(position, HEADER.level3Bytes);
  if (!(fixed[HEADER.level] <= 3) || fixed[0] === 0) return undefined;
  const isLevel3 = hasAt(fixed, 0, '\x04\0-') && fixed[HEADER.level] === 3 && fixed.length === HEADER.level3Bytes;
  const shortLength = fixed[HEADER.level] === 2 ? fixed.readUInt16LE(0) : fixed[0] + 2;
  const length = isLevel3 ? fixed.readUInt32LE(HEADER.sizes) : shortLength;
  return { isLevel3, length, packedSize: fixed.readUInt32LE(HEADER.packedSize) };
}

/** Of the extensions, each of which ends in the next one's size, only the names are kept. */
function toLevel2(header: Buffer): Buffer {
  const sized = (field: Buffer): Buffer[] => [Buffer.of(field.length + 2, (field.length + 2) >> 8), field];
  const pieces = [header.subarray(0, HEADER.sizes)];
  for (let at = HEADER.level3Bytes, size = 0; at < header.length; at += size) {
    size = header.readUInt32LE(at - 4);
    if (size < 5) break;
    if (header[at] === EXTENSION.name || header[at] === EXTENSION.folder)
      pieces.push(...sized(header.subarray(at, at + size - 4)));
  }
  // A length whose first byte is zero would mark the end of the archive.
  if ((Buffer.concat(pieces).length + 2) % 256 === 0) pieces.push(...sized(Buffer.of(EXTENSION.comment)));
  const converted = Buffer.concat([...pieces, Buffer.alloc(2)]);
  converted[HEADER.level] = 2;
  converted.writeUInt16LE(converted.length);
  return converted;
}

/** The same archive with headers of level 2 for those of level 3, which 7-Zip does not read. */
export async function withoutLevel3(access: RandomAccess, work: Work): Promise<RandomAccess> {
  const parts: RandomAccess[] = [];
  let copied = 0;
  for (let at = 0, record = await recordAt(access, 0); record; record = await recordAt(access, at)) {
    const { isLevel3, length, packedSize } = record;
    work.spend(MEMBER_WORK, 'listing an archive');
    if (length < HEADER.level || length > LONGEST_HEADER || at + length > access.size) break;
    if (isLevel3 && length >= HEADER.level3Bytes) {
      work.spend(length / 16, 'listing an archive');
      parts.push(rangeAccess(access, copied, at - copied), memoryAccess(toLevel2(await access.read(at, length))));
      copied = at + length;
    }
    at += length + packedSize;
  }
  return copied > 0 ? joinedAccess([...parts, rangeAccess(access, copied, access.size - copied)]) : access;
}

/** 7-Zip counts into an lzh the bytes that it has tried as one more header, so its `members` are measured here. */
export async function endOfLzh(access: RandomAccess, members: number): Promise<number> {
  let position = 0;
  for (let count = 0; count < members; count++) {
    const record = await recordAt(access, position);
    if (!record) return position;
    position += record.length + record.packedSize;
  }
  return hasAt(await access.read(position, 1), 0, '\0') ? position + 1 : position;
}
