import type { RandomAccess } from '../../../io/random-access.js';
import type { Work } from '../../../io/work.js';

const MARKER_BYTES = 7;
const FILE_HEADER = 0x74;
const FILE_HEADER_BYTES = 36;
const FLAG = { isContinued: 1, hasLargeSize: 0x100, hasData: 0x8000 };
const UNIX = 3;
const LINK = 0xa;

/** The positions of the symbolic links among the members of a rar 4, whose Unix modes 7-Zip does not list. */
export async function findRarLinks(volumes: RandomAccess[], work: Work): Promise<Set<number>> {
  const links = new Set<number>();
  let index = 0;
  for (const access of volumes) {
    for (let position = MARKER_BYTES; ; ) {
      work.spend(1, 'listing an archive');
      const header = await access.read(position, FILE_HEADER_BYTES);
      if (header.length < FILE_HEADER_BYTES) break;
      const flags = header.readUInt16LE(3);
      const length = header.readUInt16LE(5);
      if (length < MARKER_BYTES) break;
      position += length + (flags & FLAG.hasData ? header.readUInt32LE(7) : 0);
      if (header[2] !== FILE_HEADER) continue;
      if (flags & FLAG.hasLargeSize) position += header.readUInt32LE(32) * 2 ** 32;
      if (flags & FLAG.isContinued && index > 0) continue;
      if (header[15] === UNIX && header.readUInt16LE(28) >> 12 === LINK) links.add(index);
      index++;
    }
  }
  return links;
}
