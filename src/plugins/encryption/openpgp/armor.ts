import { Base64Decoder } from '../../../codecs/transfer/base64.js';
import { ARMOR_HEAD, BLANK } from '../../../formats/pgp-armor.js';
import { ByteReader, type Chunks } from '../../../io/byte-reader.js';
import { EMPTY } from '../../../io/bytes.js';
import { damaged, truncated } from '../../../io/expand-error.js';
import { KIB } from '../../../io/limits.js';
import type { Marks } from '../../text-blocks.js';
import { WHAT } from './header.js';
import { BEGIN_LINE } from './recognize.js';

export const ARMOR: Marks = { opening: BEGIN_LINE, closing: /-----END PGP MESSAGE-----/g };

const HEAD_BYTES = 8 * KIB;
/** The padding, the checksum and the `END` line. */
const TAIL = new RegExp(String.raw`^(?:=|${BLANK})*(?:=(?:3D)?[\w+/]{4}${BLANK}*)?-----END PGP MESSAGE-----$`);

/** The checksum is not compared, as RFC 9580 asks in section 6.1. */
async function* decode(reader: ByteReader): AsyncGenerator<Buffer> {
  const decoder = new Base64Decoder();
  while (await reader.fill(1)) {
    const stops = ['=', '-'].map((mark) => reader.buffer.indexOf(mark)).filter((at) => at >= 0);
    yield decoder.decode(reader.take(Math.min(reader.buffer.length, ...stops)), false);
    if (stops.length > 0) break;
  }
  yield decoder.decode(EMPTY, true);
  const tail = (await reader.read(KIB)).toString('latin1');
  if (!TAIL.test(tail))
    throw tail.length < KIB && !tail.endsWith('E-----') ? truncated(WHAT) : damaged(`${WHAT} has bad armor`);
}

/** The packets in one block, from its `BEGIN` line to its `END` line (RFC 9580, section 6.2). */
export async function unarmor(block: Chunks): Promise<{ packets: AsyncGenerator<Buffer>; charset?: string }> {
  const reader = new ByteReader(block);
  await reader.fill(HEAD_BYTES);
  const head = ARMOR_HEAD.exec(reader.buffer.toString('latin1', 0, HEAD_BYTES))?.[0] ?? '';
  reader.drop(head.length);
  return { packets: decode(reader), charset: /^Charset: *([\w.:+-]{1,60})/im.exec(head)?.[1].toLowerCase() };
}
