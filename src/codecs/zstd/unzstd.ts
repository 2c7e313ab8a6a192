import type { ByteReader } from '../../io/byte-reader.js';
import { readUint64 } from '../../io/bytes.js';
import { damaged, unsupported } from '../../io/expand-error.js';
import { breathe, overdue } from '../../io/pacing.js';
import type { Work } from '../../io/work.js';
import { type Allowance, spendOn } from '../decoder-work.js';
import { History } from '../history.js';
import { ZSTD } from '../magic-numbers.js';
import { readExactly, readFrames } from '../stream-sequence.js';
import { BlockDecoder, LARGEST_BLOCK } from './block.js';
import { badBlock } from './entropy.js';
import { XxHash64 } from './xxhash64.js';

const WHAT = 'the zstd stream';
const FLAG = { checksum: 4, reserved: 8, singleSegment: 32 };
const BLOCK = { raw: 0, run: 1, compressed: 2 };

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
  return { size, window, hasChecksum: (flags & FLAG.checksum) !== 0 };
}

async function* readFrame(
  reader: ByteReader,
  historyOf: (window: number) => History,
  work: Work,
): AsyncGenerator<Buffer> {
  const frame = await readFrameHeader(reader);
  const output = historyOf(frame.window);
  const decoder = new BlockDecoder(work);
  const hash = frame.hasChecksum ? new XxHash64() : undefined;
  let size = 0;
  for (let isLast = false; !isLast; ) {
    if (overdue()) await breathe();
    spendOn(work, 'block');
    const header = (await readExactly(reader, 3, WHAT)).readUIntLE(0, 3);
    const kind = (header >> 1) & 3;
    const length = header >> 3;
    isLast = (header & 1) === 1;
    if (kind > BLOCK.compressed || length > LARGEST_BLOCK) throw badBlock();
    if (kind === BLOCK.raw && !(await reader.fill(length))) yield reader.buffer;
    const block = await readExactly(reader, kind === BLOCK.run ? 1 : length, WHAT);
    if (kind === BLOCK.compressed) decoder.decode(block, output, size);
    else output.append(kind === BLOCK.run ? Buffer.alloc(length, block[0]) : block);
    const chunk = output.flush();
    hash?.update(chunk);
    size += chunk.length;
    if (size > (frame.size ?? size)) break;
    yield chunk;
  }
  if (size !== (frame.size ?? size)) throw damaged('a zstd frame is not of the size that it states');
  if (hash && (await readExactly(reader, 4, WHAT)).readUInt32LE() !== hash.digestLow()) {
    throw damaged('a zstd frame fails its checksum');
  }
}

/** The content of one or more zstd frames. */
export function unzstd(reader: ByteReader, allowance: Allowance): AsyncGenerator<Buffer> {
  let history: History | undefined;
  const historyOf = (window: number): History => {
    if (history?.reach !== window) history = new History(window, allowance);
    return history;
  };
  return readFrames(reader, 'zstd', allowance.work, { [ZSTD]: () => readFrame(reader, historyOf, allowance.work) });
}
