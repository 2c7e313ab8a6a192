// What may be skipped: the `begin` and `end` lines, and blanks. Text around a file is a part, and any other is flagged.
import { NameDecoder } from '../../../codecs/text/name-decoder.js';
import { Base64Decoder } from '../../../codecs/transfer/base64.js';
import type { TransferDecoder } from '../../../codecs/transfer/transfer-decoder.js';
import { LONGEST_LINE, UuDecoder } from '../../../codecs/transfer/uuencode.js';
import { ByteReader } from '../../../io/byte-reader.js';
import { EMPTY } from '../../../io/bytes.js';
import { damaged, truncated } from '../../../io/expand-error.js';
import type { RandomAccess } from '../../../io/random-access.js';
import type { Context } from '../../context.js';
import type { Entry } from '../../contract.js';
import { expandEncodedText } from './encoded-text.js';
import { UU_OPENING } from './recognize.js';

const WHAT = 'the uuencoded file';
const MARKS = { opening: UU_OPENING, closing: /(?<=[\r\n])(?:(?:end|====)(?=\s|$)|(?=begin(?:-base64)? [0-7]{3}))/g };
const BEGIN_LINE = /^begin(-base64)? [0-7]+ +(.*)(?:\r\n?|\n)/;
/** For the slowest text, which is one of very short lines. */
const BYTES_PER_UNIT = 40;
/** What `uuencode` is told to write when the file is to go to a pipe. */
const NO_NAME = /^(-|\/dev\/stdout)$/;

async function* decode(block: ByteReader, decoder: TransferDecoder, isClosed: boolean): AsyncGenerator<Buffer> {
  for await (const chunk of block.stream()) {
    yield decoder.decode(chunk, false);
    if (decoder.rest) break;
  }
  yield decoder.decode(EMPTY, true);
  if (!isClosed) throw truncated(WHAT);
  if (decoder.problem) throw damaged(`the file holds ${decoder.problem}`);
  if (decoder.rest?.length || (await block.fill(1))) throw damaged(`${WHAT} goes on past its end line`);
}

export function expandUuencoded(text: RandomAccess, context: Context): AsyncIterable<Entry> {
  context.work.spend(text.size / BYTES_PER_UNIT, `decoding ${WHAT}`);
  const names = new NameDecoder(context.filenameEncoding, 'any', undefined, context.work);
  return expandEncodedText(text, context, MARKS, async function* (chunks, kind) {
    const block = new ByteReader(chunks);
    await block.fill(LONGEST_LINE);
    const [line = '', base64, name = ''] = BEGIN_LINE.exec(block.buffer.toString('latin1', 0, LONGEST_LINE)) ?? [];
    if (base64) block.drop(line.length);
    const filename = NO_NAME.test(name) ? undefined : await names.decodeNext(Buffer.from(name.trimEnd(), 'latin1'));
    const decoder = base64 ? new Base64Decoder(context.work) : new UuDecoder();
    yield { filename, keepsName: Boolean(filename), content: decode(block, decoder, kind === 'block') };
  });
}
