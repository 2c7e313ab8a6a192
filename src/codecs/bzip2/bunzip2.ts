import type { ByteReader } from '../../io/byte-reader.js';
import { hasAt } from '../../io/bytes.js';
import { damaged, unsupported } from '../../io/expand-error.js';
import { KIB } from '../../io/limits.js';
import { breathe, overdue } from '../../io/pacing.js';
import type { Work } from '../../io/work.js';
import { spendOn } from '../decoder-work.js';
import { readExactly, readStreams } from '../stream-sequence.js';
import { Bits } from './bits.js';
import { Block } from './block.js';
import { MOST_TABLES, SymbolReader } from './symbols.js';

/** More than the tables at the start of a block can take. */
const WINDOW_BYTES = 64 * KIB;
const BLOCK_MAGIC = 0x314159265359;
const END_MAGIC = 0x177245385090;

async function* readStream(reader: ByteReader, block: Block, capacity: number, work: Work): AsyncGenerator<Buffer> {
  const bits = new Bits();
  for (let combined = 0; ; ) {
    if (overdue()) await breathe();
    await bits.refill(reader, WINDOW_BYTES);
    const magic = bits.read(24) * 2 ** 24 + bits.read(24);
    const checksum = bits.readInt32();
    if (magic === END_MAGIC) {
      if (checksum !== combined) throw damaged('the bzip2 stream fails its checksum');
      return reader.drop((bits.position + 7) >> 3);
    }
    if (magic !== BLOCK_MAGIC) throw damaged('a bzip2 block lacks its signature');
    if (bits.read(1)) throw unsupported('a randomised block, as bzip2 wrote before 0.9.5,');
    const origin = bits.read(24);
    spendOn(work, 'table', MOST_TABLES);
    const symbols = new SymbolReader(bits, block.column.subarray(0, capacity));
    spendOn(work, 'tableByte', bits.position >> 3);
    while (!symbols.read(bits)) {
      if (overdue()) await breathe();
      await bits.refill(reader, WINDOW_BYTES);
    }
    if (origin >= symbols.length) throw damaged('a bzip2 block starts outside itself');
    block.start(symbols.length, symbols.counts, origin);
    while (!block.isDone) yield block.read();
    if (block.checksum !== checksum) throw damaged('a bzip2 block fails its checksum');
    combined = ((combined << 1) | (combined >>> 31)) ^ checksum;
  }
}

/** The content of one or more bzip2 streams. */
export function bunzip2(reader: ByteReader, work: Work): AsyncGenerator<Buffer> {
  let block: Block | undefined;
  return readStreams(reader, 'bzip2', 'BZh', work, async function* () {
    const header = await readExactly(reader, 4, 'the bzip2 stream');
    const level = header[3] - 0x30;
    if (!hasAt(header, 0, 'BZh') || level < 1 || level > 9) throw damaged('the bzip2 header is not valid');
    const capacity = level * 100_000;
    if (!block || block.column.length < capacity) block = new Block(capacity);
    yield* readStream(reader, block, capacity, work);
  });
}
