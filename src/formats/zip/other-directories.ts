// A zip that has been added to may keep its old directory, which is harmless. One that shows other files is not.
import type { RandomAccess } from '../../io/random-access.js';
import { type Directory, type DirectoryStart, readDirectory } from './directory.js';
import { CENTRAL_BYTES, isLocalAt, LOCAL_BYTES, localStatesNothing, type Member } from './records.js';

export const codingOf = ({ method, packedSize }: Member): string => `${method} ${packedSize}`;

/**
 * Whether the directories at `places` list any content that has not been handed over.
 * @param unlisted the coding, by offset, of what has been handed over beside the members of `own`
 */
export async function listOtherContent(
  access: RandomAccess,
  places: DirectoryStart[],
  own: Directory,
  unlisted: Map<number, string>,
): Promise<boolean> {
  const known = new Map(unlisted);
  for await (const batch of readDirectory(access, own))
    for (const member of batch) known.set(member.offset, codingOf(member));

  /** Some readers move the offsets by the length of a prefix, and others do not. */
  async function isKnown(member: Member, shift: number): Promise<boolean> {
    const offsets = [member.offset, member.offset + shift];
    const strange = offsets.filter((offset) => known.get(offset) !== codingOf(member));
    for (const offset of strange) {
      const local = await access.read(offset, LOCAL_BYTES);
      if (isLocalAt(local, 0) && !(member.packedSize === 0 && localStatesNothing(local))) return false;
    }
    return member.packedSize === 0 || strange.length < offsets.length;
  }

  // Directories that overlap could take any amount of reading.
  let allowance = (access.size * 2) / CENTRAL_BYTES;
  for (const { start, shift } of places) {
    for await (const batch of readDirectory(access, { start, shift: 0, count: 0 })) {
      for (const member of batch) {
        allowance -= 1 + member.metadataBytes / CENTRAL_BYTES;
        if (allowance < 0 || !(await isKnown(member, shift))) return true;
      }
    }
  }
  return false;
}
