import { Base64Decoder } from '../../codecs/transfer/base64.js';
import { Faults } from '../../formats/faults.js';
import { EMPTY } from '../../io/bytes.js';
import { damaged } from '../../io/expand-error.js';
import type { Work } from '../../io/work.js';

const STRAYS = /[^\w+/= \t\r\n-]+/g;

/**
 * Decodes a value that a document holds as base64. Unlike a mail's body it has no footer, so anything but digits and
 * white space is damage. A fault is thrown after all the bytes that can be had.
 */
export async function* decodeBase64Value(pieces: AsyncIterable<string>, work: Work): AsyncGenerator<Buffer> {
  const decoder = new Base64Decoder(work);
  const faults = new Faults();
  let hasStrays = false;
  for await (const piece of faults.until(pieces)) {
    const digits = piece.replace(STRAYS, '');
    hasStrays ||= digits.length < piece.length;
    yield decoder.decode(Buffer.from(digits, 'latin1'), false);
  }
  yield decoder.decode(EMPTY, true);
  faults.throwFirst();
  if (hasStrays) throw damaged('the attachment has characters that are not base64');
  if (decoder.problem) throw damaged(`the attachment is ${decoder.problem}`);
}
