import { type Deflated, inflateMany } from '../../../codecs/deflate/inflate-many.js';
import { hasAt } from '../../../io/bytes.js';
import { KIB, MIB } from '../../../io/limits.js';
import type { RandomAccess } from '../../../io/random-access.js';
import { FLAG, LOCAL_BYTES, localLength, type Member, SIGNATURE } from './records.js';
import { DEFLATE } from './unpack.js';

const GROUP_BYTES = MIB;
const LARGEST_MEMBER_BYTES = 64 * KIB;

/** Members in their order, and the content of those that have been inflated and checked already. */
export type Group = [members: Member[], contents: Map<Member, Buffer> | undefined];

function isEligible({ method, flags, size = 0, packedSize }: Member): boolean {
  return (
    method === DEFLATE && !(flags & FLAG.encrypted) && size > 0 && Math.max(size, packedSize) <= LARGEST_MEMBER_BYTES
  );
}

function* groupsOf(members: Member[]): Generator<Member[]> {
  for (let start = 0, end = 0; start < members.length; start = end) {
    for (let bytes = 0; end < members.length && bytes < GROUP_BYTES; end++)
      bytes += Math.max(members[end].size ?? 0, members[end].packedSize);
    yield members.slice(start, end);
  }
}

async function inflateGroup(members: Member[], access: RandomAccess): Promise<Group[1]> {
  const eligible = members.filter(isEligible);
  if (eligible.length < 2) return undefined;
  const streams: Deflated[] = [];
  for (const { offset, packedSize, crc = 0, size = 0 } of eligible) {
    const local = await access.read(offset, LOCAL_BYTES);
    if (local.length < LOCAL_BYTES || !hasAt(local, 0, SIGNATURE.local)) return undefined;
    streams.push({ packed: await access.read(offset + localLength(local), packedSize), crc, size });
  }
  const contents = await inflateMany(streams);
  return contents && new Map(eligible.map((member, index) => [member, contents[index]]));
}

/** Inflates each group of small members while the one before it is being handed over. */
export async function* readAhead(
  batches: AsyncIterable<Member[]> | Iterable<Member[]>,
  access: RandomAccess,
): AsyncGenerator<Group> {
  const pending: Promise<Group>[] = [];
  try {
    for await (const batch of batches) {
      for (const members of groupsOf(batch)) {
        // Whatever goes wrong here goes wrong again, and is reported, when the members are read one by one.
        const contents = inflateGroup(members, access).catch(() => undefined);
        pending.push(contents.then((found) => [members, found]));
        if (pending.length > 2) yield* pending.splice(0, 1);
      }
    }
    yield* pending;
  } finally {
    await Promise.all(pending);
  }
}
