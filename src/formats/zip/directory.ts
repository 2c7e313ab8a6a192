import { ZIP } from '../../codecs/magic-numbers.js';
import { hasAt, readUint64 } from '../../io/bytes.js';
import { damaged } from '../../io/expand-error.js';
import { KIB } from '../../io/limits.js';
import type { RandomAccess } from '../../io/random-access.js';
import { CENTRAL_BYTES, centralDisk, centralLength, type Member, parseCentral } from './records.js';

export const END_MARK = Buffer.from(ZIP.end);
export const END_BYTES = 22;
const LONGEST_COMMENT = 0xffff;
const END64_BYTES = 56;
const LOCATOR_BYTES = 20;
/** More than the longest record. */
const BLOCK_BYTES = 256 * KIB;
/** How many things that look like an end record are tried. */
const MOST_CANDIDATES = 64;

export interface DirectoryStart {
  start: number;
  /** What to add to its offsets: the length of a prefix that they ignore. */
  shift: number;
}

export interface Directory extends DirectoryStart {
  /** Where the end record and its comment end. */
  end: number;
  /** How many members the end record counts. */
  count: number;
  /** Whether the file ends inside the archive's comment. */
  isCut: boolean;
  isVolume: boolean;
  /** Where the end record is. */
  endRecord: number;
  /** Whether its fields leave no doubt where the directory starts. */
  isPlain: boolean;
  /** Where each volume starts, if these are the joined volumes of a split zip, whose offsets count from there. */
  volumeStarts?: number[];
}

async function isAt(access: RandomAccess, position: number, signature: string): Promise<boolean> {
  return hasAt(await access.read(position, signature.length), 0, signature);
}

/** The zip64 end record and its position, if a locator stands before the plain one. Readers look in two places. */
async function findEnds64(access: RandomAccess, endPosition: number): Promise<[Buffer, number][]> {
  const found: [Buffer, number][] = [];
  const locator = await access.read(endPosition - LOCATOR_BYTES, LOCATOR_BYTES);
  if (!hasAt(locator, 0, ZIP.locator64)) return found;
  for (const position of [endPosition - LOCATOR_BYTES - END64_BYTES, readUint64(locator, 8)]) {
    const record = await access.read(position, END64_BYTES);
    if (record.length === END64_BYTES && hasAt(record, 0, ZIP.end64)) found.push([record, position]);
  }
  return found;
}

async function readEnd(access: RandomAccess, position: number, end: Buffer): Promise<Directory | undefined> {
  const [end64, directoryEnd] = (await findEnds64(access, position))[0] ?? [undefined, position];
  const disk = end64 ? end64.readUInt32LE(16) : end.readUInt16LE(4);
  const count = end64 ? readUint64(end64, 32) : end.readUInt16LE(10);
  const size = end64 ? readUint64(end64, 40) : end.readUInt32LE(12);
  const stated = end64 ? readUint64(end64, 48) : end.readUInt32LE(16);
  const commentEnd = position + END_BYTES + end.readUInt16LE(20);
  const found = (start: number, shift: number): Directory => ({
    start,
    end: commentEnd,
    count,
    shift,
    isCut: commentEnd > access.size,
    isVolume: disk > 0,
    endRecord: position,
    isPlain: !end64 && stated === start && position - size === start,
  });
  if (count === 0 && size === 0) return found(directoryEnd, directoryEnd - stated);
  const start = directoryEnd - size;
  const first = await access.read(start, CENTRAL_BYTES);
  if (first.length === CENTRAL_BYTES && hasAt(first, 0, ZIP.central)) {
    // Either a prefix has moved everything, or only the directory's own offset is wrong.
    const offset = first.readUInt32LE(42);
    const isMoved = start === stated || (await isAt(access, offset + start - stated, ZIP.local));
    return found(start, isMoved || !(await isAt(access, offset, ZIP.local)) ? start - stated : 0);
  }
  return (await isAt(access, stated, ZIP.central)) ? found(stated, 0) : undefined;
}

/** The directories, other than this one, to which some reading of the end record at `position` leads. */
export async function otherDirectories(
  access: RandomAccess,
  position: number,
  { start, shift, endRecord }: Directory,
): Promise<DirectoryStart[]> {
  const end = await access.read(position, END_BYTES);
  if (end.length < END_BYTES) return [];
  const readings = (stated: number, found: number): DirectoryStart[] =>
    [...new Set([stated, found])].map((at) => ({ start: at, shift: at - stated }));
  const ends64 = await findEnds64(access, position);
  const stated = end.readUInt32LE(16);
  const places = [
    ...ends64.flatMap(([record, at]) => readings(readUint64(record, 48), at - readUint64(record, 40))),
    ...readings(stated, ends64.length > 0 ? stated : position - end.readUInt32LE(12)),
  ];
  // Where a prefix has been cut off, the stated offset may meet one of the directory's own records by chance.
  const isOwn = (at: number): boolean => at === start || (shift < 0 && at > start && at < endRecord);
  const others: DirectoryStart[] = [];
  for (const place of places)
    if (!isOwn(place.start) && (await isAt(access, place.start, ZIP.central))) others.push(place);
  return others;
}

/** Searches back from the end, past a comment and any bytes that were appended, for an end record that leads somewhere. */
export async function findDirectory(access: RandomAccess): Promise<Directory | undefined> {
  let empty: Directory | undefined;
  let candidates = 0;
  for (let end = access.size, step = KIB; end >= END_BYTES; step = BLOCK_BYTES) {
    const start = Math.max(0, end - step);
    const block = await access.read(start, end - start);
    for (let from = block.length - END_BYTES; from >= 0; ) {
      const at = block.lastIndexOf(END_MARK, from);
      if (at < 0) break;
      const directory = await readEnd(access, start + at, block.subarray(at));
      if (directory && (directory.count > 0 || directory.start < start + at)) return directory;
      empty ??= directory;
      if (++candidates === MOST_CANDIDATES) return empty;
      from = at - 1;
    }
    end = start + END_BYTES - 1;
  }
  return empty;
}

/** The directory's members, a block at a time, so that none need be kept. Throws if some are missing. */
export async function* readDirectory(
  access: RandomAccess,
  { start, count, shift, volumeStarts }: DirectoryStart & Pick<Directory, 'count' | 'volumeStarts'>,
): AsyncGenerator<Member[]> {
  let found = 0;
  for (let position = start; ; ) {
    const block = await access.read(position, BLOCK_BYTES);
    const members: Member[] = [];
    let at = 0;
    while (at + CENTRAL_BYTES <= block.length && hasAt(block, at, ZIP.central)) {
      const next = at + centralLength(block, at);
      if (next > block.length) break;
      const member = parseCentral(block, at);
      member.offset += volumeStarts ? (volumeStarts[centralDisk(block, at)] ?? access.size) : shift;
      members.push(member);
      at = next;
    }
    found += members.length;
    position += at;
    yield members;
    if (at === 0 || block.length < BLOCK_BYTES) break;
  }
  // More than counted is no fault: without zip64, the count wraps at 65,536 or sticks at 65,535.
  if (found < count) throw damaged('the directory of the zip is broken');
}

/** How many volumes the end record counts, without a look at the directory, which may be in another; 0 if there is none. */
export async function countVolumes(access: RandomAccess): Promise<number> {
  for (const reach of [END_BYTES, END_BYTES + LONGEST_COMMENT]) {
    const start = Math.max(0, access.size - reach);
    const tail = await access.read(start, reach);
    const at = tail.length < END_BYTES ? -1 : tail.lastIndexOf(END_MARK, tail.length - END_BYTES);
    if (at < 0) continue;
    const disk = tail.readUInt16LE(at + 4);
    const end64 = disk > 0 && (await findEnds64(access, start + at))[0];
    return (end64 ? end64[0].readUInt32LE(16) : disk) + 1;
  }
  return 0;
}
