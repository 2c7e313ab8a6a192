import { type Deflated, inflateMany } from '../../codecs/deflate/inflate-many.js';
import { EMPTY } from '../../io/bytes.js';
import { KIB, MIB } from '../../io/limits.js';
import type { RandomAccess } from '../../io/random-access.js';
import { FLAG, isLocalAt, LOCAL_BYTES, localLength, type Member } from './records.js';
import { DEFLATE } from './unpack.js';

const GROUP_BYTES = MIB;
const LARGEST_MEMBER_BYTES = 64 * KIB;
/** Room for a descriptor, and for a local extra field that is longer than the directory's. */
const SPARE_BYTES = 64;

/** A stretch of the zip that is in memory. */
export interface Span {
  start: number;
  bytes: Buffer;
}

export interface Group {
  members: Member[];
  /** Where the small ones lie, if they lie together. */
  span?: Span;
  /** Of those that have been inflated and checked already, by their place in `members`. */
  contents?: (Buffer | undefined)[];
}

function isEligible({ method, flags, size = 0, packedSize }: Member): boolean {
  // Much input for little content is left to the reader that charges for it.
  const isInProportion = size > 0 && packedSize <= size + SPARE_BYTES;
  return method === DEFLATE && !(flags & FLAG.encrypted) && isInProportion && size <= LARGEST_MEMBER_BYTES;
}

function storedBytes({ metadataBytes, packedSize }: Member): number {
  return LOCAL_BYTES + metadataBytes + packedSize + SPARE_BYTES;
}

function* groupsOf(members: Member[]): Generator<Member[]> {
  for (let start = 0, end = 0; start < members.length; start = end) {
    for (let bytes = 0; end < members.length && bytes < GROUP_BYTES; end++)
      bytes += Math.max(members[end].size ?? 0, members[end].packedSize);
    yield members.slice(start, end);
  }
}

async function readSpan(members: Member[], access: RandomAccess): Promise<Span> {
  let [start, end, needed] = [access.size, 0, 0];
  for (const member of members) {
    if (member.packedSize > LARGEST_MEMBER_BYTES) continue;
    start = Math.min(start, member.offset);
    end = Math.max(end, member.offset + storedBytes(member));
    needed += storedBytes(member);
  }
  return { start, bytes: needed > 0 && end - start <= needed * 4 ? await access.read(start, end - start) : EMPTY };
}

function packedIn({ start, bytes }: Span, { offset, packedSize }: Member): Buffer | undefined {
  if (!isLocalAt(bytes, offset - start)) return undefined;
  const from = offset - start + localLength(bytes, offset - start);
  return from + packedSize <= bytes.length ? bytes.subarray(from, from + packedSize) : undefined;
}

/** A copy, since each scattered member would keep a whole block of the file in memory. */
async function readPacked({ offset, packedSize }: Member, access: RandomAccess): Promise<Buffer | undefined> {
  const local = await access.read(offset, LOCAL_BYTES);
  return isLocalAt(local, 0) ? Buffer.from(await access.read(offset + localLength(local), packedSize)) : undefined;
}

async function readGroup(members: Member[], access: RandomAccess): Promise<Group> {
  const span = await readSpan(members, access);
  const eligible = members.filter(isEligible);
  if (eligible.length < 2) return { members, span };
  const streams: Deflated[] = [];
  for (const member of eligible) {
    const packed = packedIn(span, member) ?? (await readPacked(member, access));
    if (!packed) return { members, span };
    streams.push({ packed, crc: member.crc ?? 0, size: member.size ?? 0 });
  }
  const inflated = await inflateMany(streams);
  let next = 0;
  const contents = inflated && members.map((member) => (member === eligible[next] ? inflated[next++] : undefined));
  return { members, span, contents };
}

/** Inflates each group of small members while the one before it is being handed over. */
export async function* readAhead(
  batches: AsyncIterable<Member[]> | Iterable<Member[]>,
  access: RandomAccess,
  areAllWanted: boolean,
): AsyncGenerator<Group> {
  const pending: Promise<Group>[] = [];
  try {
    for await (const batch of batches) {
      if (!areAllWanted) yield { members: batch };
      for (const members of areAllWanted ? groupsOf(batch) : []) {
        // Whatever goes wrong here goes wrong again, and is reported, when the members are read one by one.
        pending.push(readGroup(members, access).catch(() => ({ members })));
        if (pending.length > 2) yield* pending.splice(0, 1);
      }
    }
    while (pending.length > 0) yield pending.splice(0, 1)[0];
  } finally {
    if (pending.length > 0) await Promise.all(pending);
  }
}
