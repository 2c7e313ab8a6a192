import { decompressRtf } from '../../codecs/rtf/compressed.js';
import { contentOfRtf, isFromHtml } from '../../codecs/rtf/content.js';
import { charsetOfCodePage } from '../../codecs/text/code-pages.js';
import { encrypted, isEncryptedArmor } from '../../formats/pgp-armor.js';
import { unlessFault } from '../../io/expand-error.js';
import { KIB } from '../../io/limits.js';
import type { Work } from '../../io/work.js';
import type { Entry } from '../contract.js';
import type { Properties } from './properties.js';
import { TAG, TYPE } from './tags.js';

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
  const error = isEncryptedArmor(first) ? encrypted('the body') : message.faultOf(tag);
  return { content: isShort ? first : pieces(), impliedType, charset: 'utf-8', role: 'body', error };
}

export function storedHtmlOf(message: Properties): Entry | undefined {
  if (message.typeOf(TAG.html) !== TYPE.binary) return stringBody(message, TAG.html, 'text/html');
  const content = message.bytes(TAG.html);
  const charset = charsetOfCodePage(message.number(TAG.internetCodePage));
  const error = message.faultOf(TAG.html);
  return content?.length ? { content, impliedType: 'text/html', charset, role: 'body', error } : undefined;
}

/** Each form in which the message stores its body. */
export function bodiesOf(message: Properties): Entry[] {
  const rtf = message.bytes(TAG.rtf);
  const error = message.faultOf(TAG.rtf);
  const forms: (Entry | undefined)[] = [
    stringBody(message, TAG.body, 'text/plain'),
    storedHtmlOf(message),
    rtf?.length ? { content: decompressRtf(rtf), impliedType: 'application/rtf', role: 'body', error } : undefined,
  ];
  return forms.filter((form) => form !== undefined);
}

async function* textInRtf(rtf: Buffer, form: 'text' | 'html', work: Work): AsyncGenerator<Buffer> {
  for await (const text of contentOfRtf(decompressRtf(rtf), form, work)) if (text) yield Buffer.from(text);
}

/** The HTML of a message that stores it only inside its RTF, as Outlook mostly does. */
export async function htmlInRtfOf(message: Properties, work: Work): Promise<Entry | undefined> {
  const rtf = message.bytes(TAG.rtf);
  if (!rtf || storedHtmlOf(message)) return undefined;
  const opening = (await unlessFault(decompressRtf(rtf).next()))?.value;
  if (!opening || !isFromHtml(opening)) return undefined;
  const error = message.faultOf(TAG.rtf);
  return { content: textInRtf(rtf, 'html', work), impliedType: 'text/html', charset: 'utf-8', role: 'body', error };
}
