import { Base64Decoder } from '../../codecs/transfer/base64.js';
import { EMPTY } from '../../io/bytes.js';
import { damaged, isFault } from '../../io/expand-error.js';

const WHITE_SPACE = /[ \t\r\n]+/g;
const STRAY = /[^A-Za-z0-9+/=]/;
const STRAYS = new RegExp(STRAY, 'g');

/**
 * Decodes a value that a document holds as base64. Unlike a mail's body it has no footer, so anything but digits and
 * white space is damage. A fault is thrown after all the bytes that can be had.
 */
export async function* decodeBase64Value(pieces: AsyncIterable<string>): AsyncGenerator<Buffer> {
  const decoder = new Base64Decoder();
  let hasStrays = false;
  try {
    for await (const piece of pieces) {
      let digits = piece;
      if (STRAY.test(digits)) {
        // Some writers use the alphabet for URLs.
        digits = piece.replace(WHITE_SPACE, '').replaceAll('-', '+').replaceAll('_', '/');
        hasStrays ||= STRAY.test(digits);
        if (hasStrays) digits = digits.replace(STRAYS, '');
      }
      yield decoder.decode(Buffer.from(digits, 'latin1'), false);
    }
  } catch (error) {
    if (isFault(error)) yield decoder.decode(EMPTY, true);
    throw error;
  }
  yield decoder.decode(EMPTY, true);
  if (hasStrays) throw damaged('the attachment has characters that are not base64');
  if (decoder.problem) throw damaged(`the attachment is ${decoder.problem}`);
}
