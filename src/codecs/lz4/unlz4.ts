// Layouts are those of the LZ4 Frame Format Description, version 1.6.

import type { ByteReader } from '../../io/byte-reader.js';
import { readUint64 } from '../../io/bytes.js';
import { damaged, truncated, unsupported } from '../../io/expand-error.js';
import { KIB, MIB } from '../../io/limits.js';
import { breathe, overdue } from '../../io/pacing.js';
import type { Work } from '../../io/work.js';
import { type Allowance, spendOn } from '../decoder-work.js';
import { History } from '../history.js';
import { LEGACY_LZ4, LZ4 } from '../magic-numbers.js';
import { readExactly, readFrames } from '../stream-sequence.js';
import { decodeBlock } from './block.js';
import { XxHash32 } from './xxhash32.js';

const WHAT = 'the LZ4 stream';
const BAD_BLOCK = 'an LZ4 block is not valid';
const FLAG = { dictionary: 1, reserved: 2, checksum: 4, size: 8, blockChecksums: 16, independent: 32 };
const IS_STORED = 0x80000000;
const REACH_BYTES = 64 * KIB;
const LEGACY_BLOCK_BYTES = 8 * MIB;
/** What such a block takes if nothing in it repeats. */
const LARGEST_LEGACY_BYTES = LEGACY_BLOCK_BYTES + Math.ceil(LEGACY_BLOCK_BYTES / 255) + 16;

const hashOf = (bytes: Buffer): number => new XxHash32().update(bytes).digest();
const readWord = async (reader: ByteReader): Promise<number> => (await readExactly(reader, 4, WHAT)).readUInt32LE();

async function readFrameHeader(reader: ByteReader) {
  const fixed = await readExactly(reader, 2, WHAT);
  const [flags, blockCode] = fixed;
  const optional = await readExactly(reader, (flags & FLAG.size ? 8 : 0) + (flags & FLAG.dictionary ? 4 : 0), WHAT);
  const [check] = await readExactly(reader, 1, WHAT);
  const isValid = flags >> 6 === 1 && !(flags & FLAG.reserved) && (blockCode & 0xcf) === 0x40;
  if (!isValid || check !== ((hashOf(Buffer.concat([fixed, optional])) >> 8) & 255))
    throw damaged('an LZ4 frame has a bad header');
  if (flags & FLAG.dictionary) throw unsupported('an LZ4 frame that needs a dictionary');
  return { flags, largest: 256 << (blockCode >> 3), size: flags & FLAG.size ? readUint64(optional, 0) : undefined };
}

async function* readFrame(reader: ByteReader, output: History, work: Work): AsyncGenerator<Buffer> {
  const { flags, largest, size: stated } = await readFrameHeader(reader);
  const hash = flags & FLAG.checksum ? new XxHash32() : undefined;
  let size = 0;
  for (let word = await readWord(reader); word !== 0; word = await readWord(reader)) {
    if (overdue()) await breathe();
    spendOn(work, 'block');
    const length = word & ~IS_STORED;
    if (length > largest) throw damaged(BAD_BLOCK);
    const block = await reader.read(length);
    let isValid = true;
    if (word & IS_STORED) output.append(block);
    else isValid = decodeBlock(block, output, largest, flags & FLAG.independent ? 0 : size);
    const chunk = output.flush();
    hash?.update(chunk);
    size += chunk.length;
    yield chunk;
    if (block.length < length) throw truncated(WHAT);
    if (!isValid) throw damaged(BAD_BLOCK);
    if (flags & FLAG.blockChecksums && (await readWord(reader)) !== hashOf(block))
      throw damaged('an LZ4 block fails its checksum');
  }
  if (size !== (stated ?? size)) throw damaged('an LZ4 frame is not of the size that it states');
  if (hash && (await readWord(reader)) !== hash.digest()) throw damaged('an LZ4 frame fails its checksum');
}

/** It has no end mark: it stops where the next four bytes are no length of a block. */
async function* readLegacyFrame(reader: ByteReader, output: History, work: Work): AsyncGenerator<Buffer> {
  let size = 0;
  while (await reader.fill(4)) {
    if (overdue()) await breathe();
    spendOn(work, 'block');
    const length = reader.buffer.readUInt32LE();
    // Linux's build appends the size of the content.
    if (size > 0 && length === size % 2 ** 32 && !(await reader.fill(5))) return reader.drop(4);
    if (length === 0 || length > LARGEST_LEGACY_BYTES) return;
    reader.drop(4);
    const block = await reader.read(length);
    const isValid = decodeBlock(block, output, LEGACY_BLOCK_BYTES, 0);
    size += output.unflushed;
    yield output.flush();
    if (block.length < length) throw truncated(WHAT);
    if (!isValid) throw damaged(BAD_BLOCK);
  }
  if (size === 0 && reader.buffer.length > 0) throw truncated(WHAT);
}

/** The content of one or more LZ4 frames. */
export function unlz4(reader: ByteReader, allowance: Allowance): AsyncGenerator<Buffer> {
  const { work } = allowance;
  const output = new History(REACH_BYTES, allowance);
  return readFrames(reader, 'LZ4', work, {
    [LZ4]: () => readFrame(reader, output, work),
    [LEGACY_LZ4]: () => readLegacyFrame(reader, output, work),
  });
}
