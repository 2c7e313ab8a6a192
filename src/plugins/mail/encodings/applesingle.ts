// What may be skipped: entries that describe the file (its dates, icons, comment and Finder's data), padding, and the
// little slack that writers leave for a name or a comment to grow in. Any other byte is flagged.
import { EMPTY } from '../../../io/bytes.js';
import { damaged, truncated } from '../../../io/expand-error.js';
import type { RandomAccess } from '../../../io/random-access.js';
import type { Context } from '../../context.js';
import type { Entry } from '../../contract.js';
import { isPaddingBetween } from '../../text-blocks.js';
import { describeForks, readFork } from './forks.js';
import { ENTRY, ROW_BYTES, TABLE_START } from './recognize.js';

const WHAT = 'the AppleSingle file';
const LONGEST_NAME = 1024;
const MOST_SLACK = 512;
const UNITS_PER_ROW = 8;
const UNKNOWN_DATE = -(2 ** 31);

interface Row {
  id: number;
  start: number;
  length: number;
}

/** RFC 1740, appendix A. */
async function readTable(access: RandomAccess, { work }: Context): Promise<Row[]> {
  if (access.size < TABLE_START) throw truncated(WHAT);
  const count = (await access.read(24, 2)).readUInt16BE();
  work.spend(Math.min(count, access.size / ROW_BYTES) * UNITS_PER_ROW, `reading ${WHAT}`);
  const table = await access.read(TABLE_START, count * ROW_BYTES);
  if (table.length < count * ROW_BYTES) throw truncated(WHAT);
  return Array.from({ length: count }, (_, index) => {
    const [id, start, length] = [0, 4, 8].map((field) => table.readUInt32BE(index * ROW_BYTES + field));
    return { id, start, length };
  });
}

async function checkCoverage(access: RandomAccess, rows: Row[]): Promise<void> {
  const filled = rows.filter(({ length }) => length > 0).sort((a, b) => a.start - b.start);
  let end = TABLE_START + rows.length * ROW_BYTES;
  let slack = 0;
  for (const { start, length } of filled) {
    if (start < end) throw damaged(`the entries of ${WHAT} overlap`);
    if (start + length > access.size) throw truncated(WHAT);
    if (!(await isPaddingBetween(access, end, start))) slack += start - end;
    end = start + length;
  }
  if (slack > MOST_SLACK || !(await isPaddingBetween(access, end, access.size)))
    throw damaged(`${WHAT} holds bytes that belong to none of its entries`);
}

export async function* expandAppleSingle(access: RandomAccess, context: Context): AsyncGenerator<Entry> {
  const rows = await readTable(access, context);
  const read = async (wanted: number, most: number): Promise<Buffer> => {
    const row = rows.find(({ id }) => id === wanted);
    return row ? access.read(row.start, Math.min(row.length, most)) : EMPTY;
  };
  const forks = await describeForks(await read(ENTRY.name, LONGEST_NAME), context);
  const dates = await read(ENTRY.dates, 8);
  const seconds = dates.length === 8 ? dates.readInt32BE(4) : UNKNOWN_DATE;
  const modified = seconds === UNKNOWN_DATE ? undefined : new Date(Date.UTC(2000, 0) + seconds * 1000);
  for (const { start, length } of rows.filter(({ id }) => id === ENTRY.data))
    yield { ...forks.data, modified, content: readFork(access, start, length, WHAT) };
  for (const { start, length } of rows.filter(({ id, length }) => id === ENTRY.resources && length > 0))
    yield { ...forks.resources, modified, content: readFork(access, start, length, WHAT) };
  await checkCoverage(access, rows);
}
