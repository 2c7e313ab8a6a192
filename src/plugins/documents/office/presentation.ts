import { adler32 } from '../../../codecs/checksums.js';
import { inflate } from '../../../codecs/deflate/inflate.js';
import { ByteReader } from '../../../io/byte-reader.js';
import { damaged, faultOf, truncated } from '../../../io/expand-error.js';
import { enforce } from '../../../io/limits.js';
import { breathe, overdue } from '../../../io/pacing.js';
import { type RandomAccess, readRange } from '../../../io/random-access.js';
import type { Work } from '../../../io/work.js';
import type { Context } from '../../context.js';
import type { Entry } from '../../contract.js';
import { filesInObject, withStored } from './embedded-object.js';

// Layouts are those of [MS-PPT]: a record's header (2.3.1), the last edit (2.3.2 and 2.3.3), its directory (2.3.4) and an
// object (2.10.34).

const HEADER_BYTES = 8;
const RECORD = { object: 0x1011, directory: 0x1772, currentUser: 0x0ff6, edit: 0x0ff5 };
const ZLIB_HEADER_BYTES = 2;
const UNITS_PER_RECORD = 3;
const WHAT = 'the presentation';

interface RecordHeader {
  type: number;
  instance: number;
  start: number;
  length: number;
}

async function recordAt(stream: RandomAccess, position: number, work: Work): Promise<RecordHeader | undefined> {
  work.spend(UNITS_PER_RECORD, 'reading a presentation');
  if (overdue()) await breathe();
  const header = await stream.read(position, HEADER_BYTES);
  if (header.length < HEADER_BYTES) return undefined;
  const [instance, type] = [header.readUInt16LE(0) >> 4, header.readUInt16LE(2)];
  return { type, instance, start: position + HEADER_BYTES, length: header.readUInt32LE(4) };
}

/** Runs of positions, each after a number whose top 12 bits count them. */
async function* positionsIn(stream: RandomAccess, { start, length }: RecordHeader, work: Work): AsyncGenerator<number> {
  work.spend(Math.min(length, stream.size - start) / 4, 'reading a presentation');
  const reader = new ByteReader(readRange(stream, start, length));
  for (let left = 0; await reader.fill(4); left--) {
    const value = reader.take(4).readUInt32LE();
    if (left === 0) left = (value >>> 20) + 1;
    else yield value;
  }
}

/** PowerPoint often leaves the stream without an end, so the size before it says when the object is whole. */
async function* inflated(stream: RandomAccess, { start, length }: RecordHeader, work: Work): AsyncGenerator<Buffer> {
  const reader = new ByteReader(readRange(stream, start, length));
  if (!(await reader.fill(4 + ZLIB_HEADER_BYTES))) throw truncated(`an object in ${WHAT}`);
  let left = reader.take(4 + ZLIB_HEADER_BYTES).readUInt32LE();
  let sum = 1;
  try {
    for await (const chunk of inflate(reader, work)) {
      sum = adler32(chunk, sum);
      left -= chunk.length;
      yield chunk;
    }
  } catch (error) {
    if (faultOf(error) && left === 0) return;
    throw error;
  }
  if ((await reader.fill(4)) && reader.buffer.readUInt32BE() !== sum)
    throw damaged(`an object in ${WHAT} fails its checksum`);
  if (left > 0) throw damaged(`an object in ${WHAT} is shorter than it states`);
}

/** The directory of each edit, from the last back. `undefined` ends them if the way to one is broken. */
async function* directoriesOf(
  stream: RandomAccess,
  currentUser: Buffer,
  work: Work,
): AsyncGenerator<RecordHeader | undefined> {
  const isUsable = currentUser.length >= 20 && currentUser.readUInt16LE(2) === RECORD.currentUser;
  if (!isUsable) return yield undefined;
  for (let position = currentUser.readUInt32LE(16); position > 0; ) {
    const edit = await stream.read(position, 24);
    if (edit.length < 24 || edit.readUInt16LE(2) !== RECORD.edit || edit.readUInt32LE(16) >= position)
      return yield undefined;
    yield await recordAt(stream, edit.readUInt32LE(20), work);
    position = edit.readUInt32LE(16);
  }
}

/**
 * The objects among the stream's records, and any others that its directories lead to, which is how PowerPoint finds them.
 * @param currentUser the opening of the stream of that name
 */
export async function* filesInPresentation(
  stream: RandomAccess,
  currentUser: Buffer,
  context: Context,
): AsyncGenerator<Entry> {
  const { work } = context;
  const objects = new Map<number, RecordHeader>();
  /** Gives whether the record is whole, and for a directory, all that it lists. */
  async function visit(record: RecordHeader | undefined, isListed = false): Promise<boolean> {
    if (record?.type === RECORD.object) objects.set(record.start, record);
    enforce(context.limits, 'maxParts', objects.size, 'the number of entries');
    let isWhole = record !== undefined && record.start + record.length <= stream.size;
    if (record?.type === RECORD.directory && !isListed)
      for await (const listed of positionsIn(stream, record, work))
        isWhole = (await visit(await recordAt(stream, listed, work), true)) && isWhole;
    return isWhole;
  }
  let position = 0;
  for (let record = await recordAt(stream, 0, work); record; record = await recordAt(stream, position, work)) {
    await visit(record);
    position = record.start + record.length;
  }
  // Writers leave gaps between records, which are no damage if all that the edits lead to is whole.
  let isSound = position <= stream.size && stream.size - position < HEADER_BYTES;
  for await (const directory of isSound ? [] : directoriesOf(stream, currentUser, work)) {
    isSound = directory?.type === RECORD.directory && (await visit(directory));
    if (!isSound) break;
  }
  for (const record of objects.values()) {
    // Objects that overlap could take any amount of reading without yielding a byte.
    context.count({ entries: 1, bytes: Math.min(record.length, stream.size - record.start) });
    const content =
      record.instance === 1 ? inflated(stream, record, context.work) : readRange(stream, record.start, record.length);
    yield* withStored(content, context, (object) => filesInObject(object, context));
  }
  if (!isSound) throw damaged(`${WHAT} has a broken record`);
}
