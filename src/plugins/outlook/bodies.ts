import { decompressRtf } from '../../codecs/rtf/compressed.js';
import { contentOfRtf, isFromHtml } from '../../codecs/rtf/content.js';
import { charsetOfCodePage } from '../../codecs/text/code-pages.js';
import { encrypted, isEncryptedArmor } from '../../formats/pgp-armor.js';
import { EMPTY, isWhiteSpace } from '../../io/bytes.js';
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

async function openingOfRtf(message: Properties): Promise<Buffer> {
  const rtf = message.bytes(TAG.rtf);
  return (rtf && (await unlessFault(decompressRtf(rtf).next()))?.value) || EMPTY;
}

/** Whether it has RTF that was written as such, and not made from its HTML or its text. */
export async function hasNativeRtf(message: Properties): Promise<boolean> {
  const opening = await openingOfRtf(message);
  return opening.length > 0 && !isFromHtml(opening) && !opening.subarray(0, 512).includes('\\fromtext');
}

/** The stored text, or where that is blank the text of the RTF. */
export function plainTextOf(message: Properties, work: Work): Entry | undefined {
  const [stored, rtf] = [stringBody(message, TAG.body, 'text/plain'), message.bytes(TAG.rtf)];
  const isBlank = !stored || (stored.content instanceof Uint8Array && stored.content.every(isWhiteSpace));
  if (!isBlank || !rtf?.length) return stored;
  return { content: textInRtf(rtf, 'text', work), impliedType: 'text/plain', charset: 'utf-8', role: 'body' };
}

/** The HTML of a message that stores it only inside its RTF, as Outlook mostly does. */
export async function htmlInRtfOf(message: Properties, work: Work): Promise<Entry | undefined> {
  const rtf = message.bytes(TAG.rtf);
  if (!rtf || storedHtmlOf(message) || !isFromHtml(await openingOfRtf(message))) return undefined;
  const error = message.faultOf(TAG.rtf);
  return { content: textInRtf(rtf, 'html', work), impliedType: 'text/html', charset: 'utf-8', role: 'body', error };
}
