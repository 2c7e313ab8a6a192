import { bzip2Codec } from '../../../codecs/decompressors.js';
import { inflate } from '../../../codecs/deflate/inflate.js';
import { unzlib } from '../../../codecs/deflate/unzlib.js';
import { hasNextStream, readExactly } from '../../../codecs/stream-sequence.js';
import { nameDecoderFor } from '../../../formats/name-evidence.js';
import { ByteReader } from '../../../io/byte-reader.js';
import { damaged, truncated, unsupported } from '../../../io/expand-error.js';
import { enforce } from '../../../io/limits.js';
import type { Context } from '../../context.js';
import type { StreamedEntry } from '../../sole-entry.js';
import { PACKET, WHAT } from './header.js';
import { expectEnd, nextPacket, type Packet } from './packets.js';

const COMPRESSION = { none: 0, zip: 1, zlib: 2, bzip2: 3 };
/** What stands for a name when the content came from a pipe, or is for the screen only. */
const NO_NAME = /^(|-|-&\d+|_CONSOLE)$/;

async function* decompress(body: ByteReader, { work }: Context): AsyncGenerator<Buffer> {
  const [algorithm] = await readExactly(body, 1, WHAT);
  if (algorithm === COMPRESSION.none) yield* body.stream();
  else if (algorithm === COMPRESSION.zlib) yield* unzlib(body, work);
  else if (algorithm === COMPRESSION.bzip2) yield* (await bzip2Codec()).bunzip2(body, work);
  else if (algorithm === COMPRESSION.zip) {
    yield* inflate(body, work);
    await hasNextStream(body, 'deflate', () => false);
  } else throw unsupported(`OpenPGP's compression method ${algorithm}`);
}

/**
 * The file in a literal packet, which may lie in compressed ones (RFC 9580, sections 5.6 and 5.9).
 * @param readers gets each reader of decompressed packets, which the caller must close
 */
export async function openLiteral(
  first: Packet | undefined,
  context: Context,
  readers: ByteReader[],
): Promise<StreamedEntry & { isSigned: boolean }> {
  /** The level whose bytes are going to the engine, which charges them itself. */
  let flowing = -1;
  async function* charged(chunks: AsyncIterable<Buffer>, level: number): AsyncGenerator<Buffer> {
    for await (const chunk of chunks) {
      if (level !== flowing) context.count({ bytes: chunk.length });
      context.signal?.throwIfAborted();
      yield chunk;
    }
  }
  let packet = first;
  let isSigned = first?.isSigned ?? false;
  while (packet?.tag === PACKET.compressed) {
    enforce(context.limits, 'maxNesting', context.nesting + readers.length, 'the nesting of containers');
    readers.unshift(new ByteReader(charged(decompress(new ByteReader(packet.body), context), readers.length)));
    packet = await nextPacket(readers[0], context.work);
    isSigned ||= packet?.isSigned ?? false;
  }
  if (!packet) throw truncated(WHAT);
  if (packet.tag !== PACKET.literal) throw damaged(`${WHAT} holds a packet that has no place in it`);
  const body = new ByteReader(packet.body);
  const [, nameBytes] = await readExactly(body, 2, WHAT);
  const names = nameDecoderFor({ filenameEncoding: context.filenameEncoding, work: context.work }, 'any');
  const name = await names.decodeNext(await readExactly(body, nameBytes, WHAT));
  // The time is that of encrypting, not the file's.
  await readExactly(body, 4, WHAT);
  async function* content(): AsyncGenerator<Buffer> {
    flowing = readers.length - 1;
    yield* body.stream();
    flowing = -1;
    for (const reader of readers) await expectEnd(reader, context.work);
  }
  return { filename: NO_NAME.test(name) ? undefined : name, content: content(), isSigned };
}
