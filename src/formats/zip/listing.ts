import { ZIP } from '../../codecs/magic-numbers.js';
import { hasAt } from '../../io/bytes.js';
import { type ExpandError, faultOf, splitVolume, truncated } from '../../io/expand-error.js';
import type { RandomAccess } from '../../io/random-access.js';
import { ambiguity } from './ambiguity.js';
import { type Directory, findDirectory, readDirectory } from './directory.js';
import type { Member } from './records.js';
import { rescueMembers } from './rescue.js';

/** About 10,000 members. */
const MOST_KEPT_BATCHES = 4;

export interface Listing {
  /** The members in batches. A large directory is read again on each call, so that it takes no memory. */
  members(): AsyncIterable<Member[]> | Iterable<Member[]>;
  /** What is wrong with the zip as a whole. */
  fault: ExpandError | undefined;
  /** Where they are listed, unless they had to be rescued. */
  directory?: Directory;
}

/** Decides where the members are listed: in the directory if it is sound, else in the local headers. `visit` sees them. */
export async function listMembers(
  access: RandomAccess,
  visit: (member: Member) => void,
  known?: Directory,
): Promise<Listing> {
  const directory = known ?? (await findDirectory(access));
  const start = await access.read(0, 4);
  let fault: ExpandError;
  // The first volume opens with a mark, and the last has a directory that counts disks.
  if (directory ? directory.isVolume : hasAt(start, 0, ZIP.descriptor)) fault = splitVolume('zip');
  else if (!directory) fault = truncated('the zip, whose directory is missing,');
  else {
    try {
      const batches: Member[][] = [];
      let first = Number.POSITIVE_INFINITY;
      for await (const batch of readDirectory(access, directory)) {
        if (batches.length <= MOST_KEPT_BATCHES) batches.push(batch);
        for (const member of batch) {
          visit(member);
          first = Math.min(first, member.offset);
        }
      }
      // Members before the "prefix" ends mean that this directory is that of a zip stored in a cut one, or joined to it.
      if (!(directory.shift > 0 && first > 0 && hasAt(start, 0, ZIP.local))) {
        return {
          members: () => (batches.length <= MOST_KEPT_BATCHES ? batches : readDirectory(access, directory)),
          directory,
          fault: directory.isCut ? truncated('the comment of the zip') : undefined,
        };
      }
      fault = ambiguity('membersBeforePrefix');
    } catch (error) {
      fault = faultOf(error);
    }
  }
  for await (const [member] of rescueMembers(access)) visit(member);
  return { members: () => rescueMembers(access), fault };
}
