import { inflate } from '../../../codecs/deflate/inflate.js';
import { ByteReader } from '../../../io/byte-reader.js';
import { damaged, isFault, truncated } from '../../../io/expand-error.js';
import { enforce } from '../../../io/limits.js';
import { breathe, overdue } from '../../../io/pacing.js';
import { type RandomAccess, readRange } from '../../../io/random-access.js';
import type { Work } from '../../../io/work.js';
import type { Context } from '../../context.js';
import type { Entry } from '../../contract.js';
import { filesInObject, withStored } from './embedded-object.js';

// Layouts are those of [MS-PPT]: a record's header (2.3.1), an object (2.10.34) and the directory (2.3.5).

const HEADER_BYTES = 8;
const RECORD = { object: 0x1011, directory: 0x1772 };
const ZLIB_HEADER_BYTES = 2;
const UNITS_PER_RECORD = 2;
const WHAT = 'the presentation';

interface Record {
  type: number;
  instance: number;
  start: number;
  length: number;
}

async function recordAt(stream: RandomAccess, position: number, work: Work): Promise<Record | undefined> {
  work.spend(UNITS_PER_RECORD, 'reading a presentation');
  if (overdue()) await breathe();
  const header = await stream.read(position, HEADER_BYTES);
  if (header.length < HEADER_BYTES) return undefined;
  const [instance, type] = [header.readUInt16LE(0) >> 4, header.readUInt16LE(2)];
  return { type, instance, start: position + HEADER_BYTES, length: header.readUInt32LE(4) };
}

/** Runs of positions, each after a number whose top 12 bits count them. */
async function* positionsIn(stream: RandomAccess, { start, length }: Record, work: Work): AsyncGenerator<number> {
  work.spend(Math.min(length, stream.size - start) / 4, 'reading a presentation');
  const reader = new ByteReader(readRange(stream, start, length));
  for (let left = 0; await reader.fill(4); left--) {
    const value = reader.take(4).readUInt32LE();
    if (left === 0) left = (value >>> 20) + 1;
    else yield value;
  }
}

/** PowerPoint often leaves the stream without an end, so the size before it says when the object is whole. */
async function* inflated(stream: RandomAccess, { start, length }: Record, work: Work): AsyncGenerator<Buffer> {
  const reader = new ByteReader(readRange(stream, start, length));
  if (!(await reader.fill(4 + ZLIB_HEADER_BYTES))) throw truncated(`an object in ${WHAT}`);
  let left = reader.take(4 + ZLIB_HEADER_BYTES).readUInt32LE();
  try {
    for await (const chunk of inflate(reader, work)) {
      left -= chunk.length;
      yield chunk;
    }
  } catch (error) {
    if (!isFault(error) || left !== 0) throw error;
  }
  if (left > 0) throw damaged(`an object in ${WHAT} is shorter than it states`);
}

/** The objects among the stream's records, and any others that its directories lead to, which is how PowerPoint finds them. */
export async function* filesInPresentation(stream: RandomAccess, context: Context): AsyncGenerator<Entry> {
  const objects = new Map<number, Record>();
  const note = (record: Record | undefined): void => {
    if (record?.type === RECORD.object) objects.set(record.start, record);
    enforce(context.limits, 'maxParts', objects.size, 'the number of entries');
  };
  let position = 0;
  for (
    let record = await recordAt(stream, 0, context.work);
    record;
    record = await recordAt(stream, position, context.work)
  ) {
    note(record);
    if (record.type === RECORD.directory)
      for await (const listed of positionsIn(stream, record, context.work))
        note(await recordAt(stream, listed, context.work));
    position = record.start + record.length;
  }
  for (const record of objects.values()) {
    // Objects that overlap could take any amount of reading without yielding a byte.
    context.count({ entries: 1, bytes: Math.min(record.length, stream.size - record.start) });
    const content =
      record.instance === 1 ? inflated(stream, record, context.work) : readRange(stream, record.start, record.length);
    yield* withStored(content, context, (object) => filesInObject(object, context));
  }
  if (position > stream.size || stream.size - position >= HEADER_BYTES) throw damaged(`${WHAT} has a broken record`);
}
