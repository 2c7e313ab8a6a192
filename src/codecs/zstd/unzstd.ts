import type { ByteReader } from '../../io/byte-reader.js';
import { readUint64 } from '../../io/bytes.js';
import { damaged, truncated, unsupported } from '../../io/expand-error.js';
import { breathe, overdue } from '../../io/pacing.js';
import { ignore } from '../../io/quiet.js';
import type { Work } from '../../io/work.js';
import { type Allowance, spendOn } from '../decoder-work.js';
import { History } from '../history.js';
import { ZSTD } from '../magic-numbers.js';
import { readExactly, readFrames } from '../stream-sequence.js';
import { LARGEST_BLOCK } from './block.js';
import { badBlock } from './entropy.js';
import { BLOCK, type FrameDecoder, HAS_CHECKSUM, nativeDecoder, scriptDecoder } from './frame-decoders.js';

const WHAT = 'the zstd stream';
const FLAG = { reserved: 8, singleSegment: 32 };
const SMALLEST_COMPRESSED_BLOCK = 2;

/** RFC 8878, section 3.1.1.1. */
async function readFrameHeader(reader: ByteReader) {
  const [flags] = await readExactly(reader, 1, WHAT);
  if (flags & FLAG.reserved) throw damaged('a zstd frame has a bad header');
  const [scale] = await readExactly(reader, flags & FLAG.singleSegment ? 0 : 1, WHAT);
  const dictionary = await readExactly(reader, [0, 1, 2, 4][flags & 3], WHAT);
  if (dictionary.some(Boolean)) throw unsupported('a zstd frame that needs a dictionary');
  const field = await readExactly(reader, [flags & FLAG.singleSegment ? 1 : 0, 2, 4, 8][flags >> 6], WHAT);
  const size = field.length > 0 ? readUint64(Buffer.concat([field], 8), 0) + (field.length === 2 ? 256 : 0) : undefined;
  const window = flags & FLAG.singleSegment ? (size ?? 0) : 2 ** (7 + (scale >> 3)) * (8 + (scale & 7));
  return { size, window, hasChecksum: (flags & HAS_CHECKSUM) !== 0 };
}

/** Section 3.1.1.2. A raw block that is cut short gives what there is of it. */
async function readBlock(reader: ByteReader, decoder: FrameDecoder, work: Work) {
  if (overdue()) await breathe();
  spendOn(work, 'zstdBlock');
  const header = await readExactly(reader, 3, WHAT);
  const fields = header.readUIntLE(0, 3);
  const [isLast, kind, length] = [(fields & 1) === 1, (fields >> 1) & 3, fields >> 3];
  if (kind > BLOCK.compressed || length > LARGEST_BLOCK) throw badBlock();
  if (kind === BLOCK.raw && !(await reader.fill(length))) return { chunk: reader.buffer, isLast, isCut: true };
  const data = await readExactly(reader, kind === BLOCK.run ? 1 : length, WHAT);
  if (kind === BLOCK.compressed && length < SMALLEST_COMPRESSED_BLOCK) throw badBlock();
  return { chunk: await decoder.decode({ header, kind, length, data }), isLast, isCut: false };
}

async function* readFrame(
  reader: ByteReader,
  historyOf: (window: number) => History,
  { limits, work }: Allowance,
): AsyncGenerator<Buffer> {
  const { size: stated, window, hasChecksum } = await readFrameHeader(reader);
  // Node's decoder leaves some damage to the checksum, costs too much to start for one block, and knows no limits.
  const hasMoreBlocks = (await reader.fill(1)) && (reader.buffer[0] & 1) === 0;
  const suitsNative = hasChecksum && hasMoreBlocks && window <= limits.maxPartBytes;
  if (suitsNative) spendOn(work, 'nativeStream');
  const decoder = (suitsNative && nativeDecoder(window)) || scriptDecoder(historyOf(window), hasChecksum, suitsNative);
  let size = 0;
  try {
    for (let next = readBlock(reader, decoder, work); ; ) {
      const { chunk, isLast, isCut } = await next;
      size += chunk.length;
      if (!isCut && size > (stated ?? size)) break;
      // The next block is decoded while this one is read.
      if (!isLast && !isCut) next = readBlock(reader, decoder, work);
      next.catch(ignore);
      yield chunk;
      if (isCut) throw truncated(WHAT);
      if (isLast) break;
    }
    if (size !== (stated ?? size)) throw damaged('a zstd frame is not of the size that it states');
    if (hasChecksum && !(await decoder.fits(await readExactly(reader, 4, WHAT))))
      throw damaged('a zstd frame fails its checksum');
  } finally {
    decoder.close?.();
  }
}

/** The content of one or more zstd frames. */
export function unzstd(reader: ByteReader, allowance: Allowance): AsyncGenerator<Buffer> {
  let history: History | undefined;
  const historyOf = (window: number): History => {
    if (history?.reach !== window) history = new History(window, allowance);
    return history;
  };
  return readFrames(reader, 'zstd', allowance.work, { [ZSTD]: () => readFrame(reader, historyOf, allowance) });
}
