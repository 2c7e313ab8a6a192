import { ZIP } from '../../codecs/magic-numbers.js';
import { hasAt, readUint64 } from '../../io/bytes.js';
import { KIB } from '../../io/limits.js';
import { breathe, overdue } from '../../io/pacing.js';
import type { RandomAccess } from '../../io/random-access.js';
import { AES, FLAG, isLocalAt, LOCAL_BYTES, localLength, localMethod, type Member, parseLocal } from './records.js';

const BLOCK_BYTES = 64 * KIB;
/** What must be in view on each side of a signature to judge it. */
const MARGIN_BYTES = 32;
export const LOCAL_MARK = Buffer.from(ZIP.local);

/** The first `mark` from `from` up to `to` that `judge` makes something of. */
async function search<T>(
  access: RandomAccess,
  mark: Buffer | string,
  from: number,
  to: number,
  judge: (block: Buffer, at: number, position: number) => T | undefined,
): Promise<T | undefined> {
  for (let position = from; position < Math.min(to, access.size); position += BLOCK_BYTES) {
    if (overdue()) await breathe();
    const start = Math.max(from, position - MARGIN_BYTES);
    const end = position - start + Math.min(BLOCK_BYTES, to - position);
    const block = await access.read(start, end + MARGIN_BYTES);
    for (let at = block.indexOf(mark, position - start); at >= 0 && at < end; at = block.indexOf(mark, at + 1)) {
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
export function findDescriptor(access: RandomAccess, dataStart: number, to: number): Promise<Sizes | undefined> {
  return search(access, ZIP.prefix, dataStart, to, (block, at, position) => {
    const distance = position - dataStart;
    if (hasAt(block, at, ZIP.descriptor)) {
      const narrow = descriptorAt(block, at + 4, distance, false);
      // Read as narrow, a wide descriptor states a size of zero.
      const isWide = !narrow || (narrow.size === 0 && !hasAt(block, at + 16, ZIP.prefix));
      return (isWide ? descriptorAt(block, at + 4, distance, true) : undefined) ?? narrow;
    }
    if (!hasAt(block, at, ZIP.local) && !hasAt(block, at, ZIP.central)) return undefined;
    return descriptorAt(block, at - 12, distance - 12, false) ?? descriptorAt(block, at - 20, distance - 20, true);
  });
}

/** Where the next signature is that starts before `to`. */
export function findMark(access: RandomAccess, mark: Buffer, from: number, to: number): Promise<number | undefined> {
  return search(access, mark, from, to, (_block, _at, position) => position);
}

/** A local header with its name and extra field, if a whole one is at `offset`. */
export async function readLocal(
  access: RandomAccess,
  offset: number,
  acceptsMethod?: (method: number) => boolean,
): Promise<Buffer | undefined> {
  const fixed = await access.read(offset, LOCAL_BYTES);
  if (!isLocalAt(fixed, 0) || offset + localLength(fixed) > access.size) return undefined;
  if (acceptsMethod && localMethod(fixed) !== AES && !acceptsMethod(localMethod(fixed))) return undefined;
  return access.read(offset, localLength(fixed));
}

/** Gives a streamed member its sizes. Without a descriptor, it runs past the end of the zip. */
export async function withDescriptor(access: RandomAccess, local: Member): Promise<Member> {
  if (!(local.flags & FLAG.hasDescriptor)) return local;
  const dataStart = local.offset + LOCAL_BYTES + local.metadataBytes;
  const unknown = { crc: undefined, size: undefined, packedSize: access.size - dataStart + 1 };
  return { ...local, ...((await findDescriptor(access, dataStart, access.size)) ?? unknown) };
}

/** The members of a zip whose directory is lost, by their local headers. */
export async function* rescueMembers(access: RandomAccess): AsyncGenerator<Member[]> {
  for (let from = 0; ; ) {
    const offset = await findMark(access, LOCAL_MARK, from, access.size);
    const header = offset !== undefined && (await readLocal(access, offset));
    if (!header) return;
    const member = await withDescriptor(access, parseLocal(header, offset));
    yield [member];
    from = offset + header.length + member.packedSize;
  }
}
