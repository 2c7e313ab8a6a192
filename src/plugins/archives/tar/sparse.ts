import { readExactly } from '../../../codecs/stream-sequence.js';
import type { ByteReader } from '../../../io/byte-reader.js';
import { damaged, type ExpandError, truncated } from '../../../io/expand-error.js';
import { enforce, KIB, type Limits } from '../../../io/limits.js';
import { BLOCK_BYTES, hasValidChecksum, readNumber } from './header.js';
import { type PaxRecords, paxValue } from './pax.js';

const HOLE_STEP_BYTES = 256 * KIB;
const WHAT = 'the tar';

export interface SparseMap {
  /** The offset and the length of each run of data, in turns. */
  runs: number[];
  size: number;
  /** Whether one of the map's own blocks could pass for a header. */
  holdsHeader?: boolean;
}

function badMap(): ExpandError {
  return damaged('the map of a sparse tar member is not valid');
}

/** GNU's old format: four runs in the header, and 21 in each block that extends it. */
export async function readGnuMap(header: Buffer, reader: ByteReader, limits: Limits): Promise<SparseMap> {
  const runs: number[] = [];
  const start = reader.position;
  let holdsHeader = false;
  for (let [block, from, to] = [header, 386, 482]; ; [from, to] = [0, 504]) {
    for (let at = from; at < to && block[at] !== 0; at += 24)
      runs.push(readNumber(block, at, 12), readNumber(block, at + 12, 12));
    if (block[to] === 0) return { runs, size: readNumber(header, 483, 12), holdsHeader };
    enforce(limits, 'maxHeaderBytes', reader.position - start, 'the map of a sparse tar member');
    block = await readExactly(reader, BLOCK_BYTES, WHAT);
    holdsHeader ||= hasValidChecksum(block);
  }
}

/** Format 1.0 puts the map before the data: a count, then the runs, one number a line. */
async function readLeadingMap(reader: ByteReader, end: number, limits: Limits): Promise<number[]> {
  const numbers: number[] = [];
  const start = reader.position;
  for (let rest = ''; numbers.length === 0 || numbers.length <= numbers[0] * 2; ) {
    if (reader.position >= end || rest.length > BLOCK_BYTES) return [Number.NaN];
    enforce(limits, 'maxHeaderBytes', reader.position - start, 'the map of a sparse tar member');
    const lines = (rest + (await readExactly(reader, BLOCK_BYTES, WHAT)).toString('latin1')).split('\n');
    rest = lines.pop() ?? '';
    numbers.push(...lines.map(Number));
  }
  return numbers[0] >= 0 ? numbers.slice(1, numbers[0] * 2 + 1) : [Number.NaN];
}

/** GNU's pax formats 0.0, 0.1 and 1.0; `undefined` if the member is not sparse. Its data ends at `end`. */
export async function readPaxMap(
  pax: PaxRecords,
  reader: ByteReader,
  end: number,
  limits: Limits,
): Promise<SparseMap | undefined> {
  const size = paxValue(pax, 'GNU.sparse.realsize') ?? paxValue(pax, 'GNU.sparse.size');
  if (size === undefined) return undefined;
  if (paxValue(pax, 'GNU.sparse.major') === '1')
    return { runs: await readLeadingMap(reader, end, limits), size: Number(size) };
  const listed = paxValue(pax, 'GNU.sparse.map')?.split(',');
  const runs = listed ?? pax.filter(([key]) => /\.(offset|numbytes)$/.test(key)).map(([, value]) => value);
  return { runs: runs.map(Number), size: Number(size) };
}

function* zeros(length: number): Generator<Buffer> {
  for (let left = length; left > 0; left -= HOLE_STEP_BYTES) yield Buffer.alloc(Math.min(left, HOLE_STEP_BYTES));
}

/** The file with its holes filled. Its data ends at `end`. */
export async function* fillHoles({ runs, size }: SparseMap, reader: ByteReader, end: number): AsyncGenerator<Buffer> {
  let filled = 0;
  let stored = 0;
  for (let index = 0; index < runs.length; index += 2) {
    const areWhole = Number.isSafeInteger(runs[index]) && Number.isSafeInteger(runs[index + 1]);
    if (!areWhole || runs[index] < filled || runs[index + 1] < 0) throw badMap();
    filled = runs[index] + runs[index + 1];
    stored += runs[index + 1];
  }
  if (!(filled <= size && Number.isSafeInteger(size)) || stored !== end - reader.position) throw badMap();
  filled = 0;
  for (let index = 0; index < runs.length; index += 2) {
    yield* zeros(runs[index] - filled);
    const runEnd = reader.position + runs[index + 1];
    yield* reader.stream(runs[index + 1]);
    if (reader.position < runEnd) throw truncated(WHAT);
    filled = runs[index] + runs[index + 1];
  }
  yield* zeros(size - filled);
}
