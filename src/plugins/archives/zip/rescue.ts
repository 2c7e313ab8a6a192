import { hasAt, readUint64 } from '../../../io/bytes.js';
import { KIB } from '../../../io/limits.js';
import type { RandomAccess } from '../../../io/random-access.js';
import { FLAG, LOCAL_BYTES, localLength, type Member, parseLocal, SIGNATURE } from './records.js';

const BLOCK_BYTES = 64 * KIB;
/** What must be in view on each side of a signature to judge it. */
const MARGIN_BYTES = 32;

/** The first signature from `from` on that `judge` makes something of. */
async function search<T>(
  access: RandomAccess,
  from: number,
  judge: (block: Buffer, at: number, position: number) => T | undefined,
): Promise<T | undefined> {
  for (let position = from; position < access.size; position += BLOCK_BYTES) {
    const start = Math.max(from, position - MARGIN_BYTES);
    const block = await access.read(start, position - start + BLOCK_BYTES + MARGIN_BYTES);
    const end = position - start + BLOCK_BYTES;
    for (let at = block.indexOf('PK', position - start); at >= 0 && at < end; at = block.indexOf('PK', at + 1)) {
      const result = judge(block, at, start + at);
      if (result !== undefined) return result;
    }
  }
  return undefined;
}

type Sizes = Pick<Member, 'crc' | 'size' | 'packedSize'>;

/** A data descriptor whose checksum is at `at`, if it states `packedSize`. */
function descriptorAt(block: Buffer, at: number, packedSize: number, isWide: boolean): Sizes | undefined {
  if (at < 0 || at + (isWide ? 20 : 12) > block.length) return undefined;
  const read = (offset: number): number => (isWide ? readUint64(block, offset) : block.readUInt32LE(offset));
  if (read(at + 4) !== packedSize) return undefined;
  return { crc: block.readUInt32LE(at), packedSize, size: read(at + (isWide ? 12 : 8)) };
}

/** A streamed member's sizes follow its data, with or without a signature, and are known by stating their distance. */
function findDescriptor(access: RandomAccess, dataStart: number): Promise<Sizes | undefined> {
  return search(access, dataStart, (block, at, position) => {
    const distance = position - dataStart;
    if (hasAt(block, at, SIGNATURE.descriptor)) {
      const narrow = descriptorAt(block, at + 4, distance, false);
      // Read as narrow, a wide descriptor states a size of zero.
      const isWide = !narrow || (narrow.size === 0 && !hasAt(block, at + 16, 'PK'));
      return (isWide ? descriptorAt(block, at + 4, distance, true) : undefined) ?? narrow;
    }
    if (!hasAt(block, at, SIGNATURE.local) && !hasAt(block, at, SIGNATURE.central)) return undefined;
    return descriptorAt(block, at - 12, distance - 12, false) ?? descriptorAt(block, at - 20, distance - 20, true);
  });
}

/** The members of a zip whose directory is lost, by their local headers. */
export async function* rescueMembers(access: RandomAccess): AsyncGenerator<Member[]> {
  for (let from = 0; ; ) {
    const offset = await search(access, from, (block, at, position) =>
      hasAt(block, at, SIGNATURE.local) ? position : undefined,
    );
    if (offset === undefined) return;
    const fixed = await access.read(offset, LOCAL_BYTES);
    if (fixed.length < LOCAL_BYTES || offset + localLength(fixed) > access.size) return;
    const dataStart = offset + localLength(fixed);
    const member = parseLocal(await access.read(offset, dataStart - offset), offset);
    if (member.flags & FLAG.hasDescriptor) {
      const unknown = { crc: undefined, size: undefined, packedSize: access.size - dataStart + 1 };
      Object.assign(member, (await findDescriptor(access, dataStart)) ?? unknown);
    }
    yield [member];
    from = dataStart + member.packedSize;
  }
}
