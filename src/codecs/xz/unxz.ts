import { createHash } from '#platform/crypto';
import { ByteReader } from '../../io/byte-reader.js';
import { EMPTY, hasAt } from '../../io/bytes.js';
import { damaged, truncated, unsupported } from '../../io/expand-error.js';
import { Crc64, crc32 } from '../checksums.js';
import { type Allowance, spendOn } from '../decoder-work.js';
import { History } from '../history.js';
import { XZ } from '../magic-numbers.js';
import { readExactly, readStreams } from '../stream-sequence.js';
import { unfilter } from './filters.js';
import { unlzma2 } from './lzma2.js';

const WHAT = 'the xz stream';
const BAD_BLOCK_HEADER = 'an xz block has a bad header';
const BAD_INDEX = 'the xz index does not match the blocks';
const LZMA2 = 0x21;
const LONGEST_NUMBER = 9;

interface Check {
  update(bytes: Buffer): unknown;
  digest(): Buffer;
}

function crc32Check(): Check {
  let value = 0;
  return {
    update(bytes) {
      value = crc32(bytes, value);
    },
    digest: () => Buffer.of(value, value >> 8, value >> 16, value >> 24),
  };
}

const CHECKS = new Map<number, () => Check>([
  [0, () => ({ update: () => {}, digest: () => EMPTY })],
  [1, crc32Check],
  [4, () => new Crc64()],
  [10, () => createHash('sha256')],
]);

/** Stands for a list of block sizes, so that blocks and index can be compared in flat memory. */
function tally(previous: number, unpaddedSize: number, size: number): number {
  return crc32(Buffer.from(`${unpaddedSize},${size};`), previous);
}

/** The .xz format, section 1.2: seven bits a byte, low bits first, in the shortest form. */
function takeNumber(reader: ByteReader, problem: string): { value: number; bytes: Buffer } {
  const bytes = reader.take(reader.buffer.subarray(0, LONGEST_NUMBER).findIndex((byte) => byte < 0x80) + 1);
  if (bytes.length === 0 || (bytes.length > 1 && bytes.at(-1) === 0)) throw damaged(problem);
  return { value: bytes.reduceRight((sum, byte) => sum * 0x80 + (byte & 0x7f), 0), bytes };
}

/** Section 3.1. */
function parseBlockHeader(header: Buffer) {
  const body = header.subarray(0, -4);
  const flags = header[1];
  if (crc32(body) !== header.readUInt32LE(body.length) || flags & 0x3c) throw damaged(BAD_BLOCK_HEADER);
  const fields = new ByteReader([]);
  fields.buffer = body.subarray(2);
  const next = (): number => takeNumber(fields, BAD_BLOCK_HEADER).value;
  const packedSize = flags & 0x40 ? next() : undefined;
  const size = flags & 0x80 ? next() : undefined;
  const filters = Array.from({ length: (flags & 3) + 1 }, () => ({ id: next(), properties: fields.take(next()) }));
  const [last, ...outer] = filters.reverse();
  if (last.id !== LZMA2) throw unsupported(`xz filter ${last.id}`);
  const [scale] = last.properties;
  if (last.properties.length !== 1 || scale > 40 || fields.buffer.some(Boolean)) throw damaged(BAD_BLOCK_HEADER);
  return { packedSize, size, outer, dictionary: (2 + (scale & 1)) * 2 ** ((scale >> 1) + 11) };
}

/** Section 4. Gives the index's length. */
async function verifyIndex(reader: ByteReader, blocks: number, expected: number): Promise<number> {
  const start = reader.position;
  let checksum = crc32(reader.take(1));
  async function next(): Promise<number> {
    // The index's checksum and the footer follow, so a sound stream always has this much.
    if (!(await reader.fill(LONGEST_NUMBER))) throw truncated(WHAT);
    const { value, bytes } = takeNumber(reader, BAD_INDEX);
    checksum = crc32(bytes, checksum);
    return value;
  }
  if ((await next()) !== blocks) throw damaged(BAD_INDEX);
  let found = 0;
  for (let block = 0; block < blocks; block++) found = tally(found, await next(), await next());
  const padding = await readExactly(reader, (start - reader.position) & 3, WHAT);
  if (padding.some(Boolean)) throw damaged(BAD_INDEX);
  checksum = crc32(padding, checksum);
  if (found !== expected || (await readExactly(reader, 4, WHAT)).readUInt32LE() !== checksum) throw damaged(BAD_INDEX);
  return reader.position - start;
}

async function* readStream(reader: ByteReader, allowance: Allowance): AsyncGenerator<Buffer> {
  const header = await readExactly(reader, 12, WHAT);
  const flags = header.subarray(6, 8);
  if (!hasAt(header, 0, XZ) || crc32(flags) !== header.readUInt32LE(8)) throw damaged('the xz header is not valid');
  const makeCheck = CHECKS.get(flags.readUInt16BE());
  if (!makeCheck) throw unsupported(`xz check ${flags.readUInt16BE()}`);

  let blocks = 0;
  let sizes = 0;
  let history: History | undefined;
  for (; (await reader.fill(1)) && reader.buffer[0] !== 0; blocks++) {
    const start = reader.position;
    const block = parseBlockHeader(await readExactly(reader, (reader.buffer[0] + 1) * 4, WHAT));
    spendOn(allowance.work, 'stream', 1 + block.outer.length);
    const dataStart = reader.position;
    if (history?.reach !== block.dictionary) history = new History(block.dictionary, allowance);
    let chunks: AsyncIterable<Buffer> = unlzma2(reader, history, allowance.work);
    for (const { id, properties } of block.outer) chunks = unfilter(id, properties, chunks);
    const check = makeCheck();
    let size = 0;
    for await (const chunk of chunks) {
      check.update(chunk);
      size += chunk.length;
      yield chunk;
    }
    const packedSize = reader.position - dataStart;
    const digest = check.digest();
    sizes = tally(sizes, reader.position - start + digest.length, size);
    const padding = await readExactly(reader, -packedSize & 3, WHAT);
    if (!digest.equals(await readExactly(reader, digest.length, WHAT))) throw damaged('an xz block fails its checksum');
    if (padding.some(Boolean) || (block.size ?? size) !== size || (block.packedSize ?? packedSize) !== packedSize) {
      throw damaged('an xz block is not of the size that it states');
    }
  }

  const indexLength = await verifyIndex(reader, blocks, sizes);
  const footer = await readExactly(reader, 12, WHAT);
  const isSound = crc32(footer.subarray(4, 10)) === footer.readUInt32LE(0) && hasAt(footer, 10, 'YZ');
  const agrees = (footer.readUInt32LE(4) + 1) * 4 === indexLength && flags.equals(footer.subarray(8, 10));
  if (!isSound || !agrees) throw damaged('the xz footer is not valid');
}

/** The content of one or more xz streams. */
export function unxz(reader: ByteReader, allowance: Allowance): AsyncGenerator<Buffer> {
  return readStreams(reader, 'xz', XZ, allowance.work, () => readStream(reader, allowance));
}
