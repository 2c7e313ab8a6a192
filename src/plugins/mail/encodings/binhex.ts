// What may be skipped: the note above the data, blanks, the Finder's type, creator and flags, and the bits that fill
// the last digits. Text around a file is a part, and any other byte is flagged.
import { decodeBinHex } from '../../../codecs/binhex.js';
import { crc16 } from '../../../codecs/checksums.js';
import { readExactly } from '../../../codecs/stream-sequence.js';
import { ByteReader } from '../../../io/byte-reader.js';
import { damaged, type ExpandError, faultOf, truncated } from '../../../io/expand-error.js';
import type { RandomAccess } from '../../../io/random-access.js';
import type { Context } from '../../context.js';
import type { Entry } from '../../contract.js';
import { expandEncodedText } from './encoded-text.js';
import { describeForks } from './forks.js';
import { BINHEX_OPENING } from './recognize.js';

const WHAT = 'the BinHex file';
const MARKS = { opening: BINHEX_OPENING, closing: /:/g };
const COLON = 0x3a;
/** After the name: a version, the type, creator and flags, the lengths of the forks, and a checksum. */
const FIELD_BYTES = 21;
const MOST_FILLER = 3;

/** RFC 1741, appendix A. */
async function readHeader(reader: ByteReader): Promise<{ name: Buffer; dataBytes: number; resourceBytes: number }> {
  await reader.fill(1);
  const header = await readExactly(reader, 1 + (reader.buffer[0] ?? 0) + FIELD_BYTES, WHAT);
  // A checksum that is summed with what it covers gives zero.
  if (crc16(header) !== 0) throw damaged(`the header of ${WHAT} fails its checksum`);
  const fields = header.subarray(-FIELD_BYTES);
  return {
    name: header.subarray(1, -FIELD_BYTES),
    dataBytes: fields.readUInt32BE(11),
    resourceBytes: fields.readUInt32BE(15),
  };
}

async function* readFork(reader: ByteReader, length: number): AsyncGenerator<Buffer> {
  let sum = 0;
  for await (const chunk of reader.stream(length)) {
    sum = crc16(chunk, sum);
    yield chunk;
  }
  if (crc16(await readExactly(reader, 2, WHAT), sum) !== 0) throw damaged(`${WHAT} fails its checksum`);
}

async function* forksOf(block: AsyncIterable<Buffer>, context: Context): AsyncGenerator<Entry> {
  const text = new ByteReader(block);
  await text.skipWhile((byte) => byte !== COLON);
  const reader = new ByteReader(decodeBinHex(text.stream()));
  const { name, dataBytes, resourceBytes } = await readHeader(reader);
  const forks = await describeForks(name, context);
  for (const [fork, length] of [[forks.data, dataBytes] as const, [forks.resources, resourceBytes] as const]) {
    const end = reader.position + length + 2;
    if (fork === forks.data || length > 0) yield { ...fork, content: readFork(reader, length) };
    // A fork that goes unread must still be decoded.
    for await (const chunk of reader.stream(end - reader.position)) context.count({ bytes: chunk.length });
    if (reader.position < end) throw truncated(WHAT);
  }
  if (await reader.fill(MOST_FILLER + 1)) throw damaged(`unknown bytes follow the forks of ${WHAT}`);
}

export async function* expandBinHex(text: RandomAccess, context: Context): AsyncGenerator<Entry> {
  let fault: ExpandError | undefined;
  yield* expandEncodedText(text, context, MARKS, async function* (block) {
    try {
      yield* forksOf(block, context);
    } catch (error) {
      // The files after it may be sound.
      const own = faultOf(error);
      fault ??= own;
    }
  });
  if (fault) throw fault;
}
