import { decompressRtf } from '../../codecs/rtf/compressed.js';
import { contentOfRtf, isFromHtml } from '../../codecs/rtf/content.js';
import { charsetOfCodePage } from '../../codecs/text/code-pages.js';
import { encrypted, isEncryptedArmor } from '../../formats/pgp-armor.js';
import { isFault } from '../../io/expand-error.js';
import { KIB } from '../../io/limits.js';
import type { Entry } from '../contract.js';
import { type Properties, TAG, TYPE } from './properties.js';

/** A string up to this size is converted in one step. */
const AT_ONCE_BYTES = 256 * KIB;

/** A string property is text, not bytes, and comes as UTF-8. */
function stringBody(message: Properties, tag: number, impliedType: string): Entry | undefined {
  const [first] = message.utf8(tag);
  if (!first) return undefined;
  async function* pieces(): AsyncGenerator<Buffer> {
    yield* message.utf8(tag);
  }
  const isShort = (message.bytes(tag)?.length ?? 0) <= AT_ONCE_BYTES;
  const error = isEncryptedArmor(first) ? encrypted('the body') : undefined;
  return { content: isShort ? first : pieces(), impliedType, charset: 'utf-8', role: 'body', error };
}

export function storedHtmlOf(message: Properties): Entry | undefined {
  if (message.typeOf(TAG.html) !== TYPE.binary) return stringBody(message, TAG.html, 'text/html');
  const content = message.bytes(TAG.html);
  const charset = charsetOfCodePage(message.number(TAG.internetCodePage));
  return content?.length ? { content, impliedType: 'text/html', charset, role: 'body' } : undefined;
}

/** Each form in which the message stores its body. */
export function bodiesOf(message: Properties): Entry[] {
  const rtf = message.bytes(TAG.rtf);
  const forms: (Entry | undefined)[] = [
    stringBody(message, TAG.body, 'text/plain'),
    storedHtmlOf(message),
    rtf?.length ? { content: decompressRtf(rtf), impliedType: 'application/rtf', role: 'body' } : undefined,
  ];
  return forms.filter((form) => form !== undefined);
}

async function startsFromHtml(rtf: Buffer): Promise<boolean> {
  try {
    for await (const opening of decompressRtf(rtf)) return isFromHtml(opening);
  } catch (error) {
    // The RTF body carries it.
    if (!isFault(error)) throw error;
  }
  return false;
}

/** The HTML of a message that stores it only inside its RTF, as Outlook mostly does. */
export async function htmlInRtfOf(message: Properties): Promise<Entry | undefined> {
  const rtf = message.bytes(TAG.rtf);
  if (!rtf || storedHtmlOf(message) || !(await startsFromHtml(rtf))) return undefined;
  async function* html(compressed: Buffer): AsyncGenerator<Buffer> {
    for await (const text of contentOfRtf(decompressRtf(compressed), 'html')) if (text) yield Buffer.from(text);
  }
  return { content: html(rtf), impliedType: 'text/html', charset: 'utf-8', role: 'body' };
}
