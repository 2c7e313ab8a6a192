import { isUtf8 } from '#platform/bytes';
import { hasAt } from '../../../io/bytes.js';

/** Where PDFDocEncoding departs from Latin-1 (ISO 32000, annex D.2). */
const DEPARTURES: [first: number, characters: string][] = [
  [0x18, '˘ˇˆ˙˝˛˚˜'],
  [0x80, '•†‡…—–ƒ⁄‹›−‰„“”‘’‚™ﬁﬂŁŒŠŸŽıłœšž\x9f€'],
];
const PDF_DOC = Array.from(
  { length: 256 },
  (_, byte) =>
    DEPARTURES.map(([first, characters]) => characters[byte - first]).find(Boolean) ?? String.fromCharCode(byte),
);
// biome-ignore lint/suspicious/noControlCharactersInRegex: a language is named between two escapes
const LANGUAGE_MARK = /\x1b[^\x1b]{1,4}\x1b/g;
const DATE = /^(?:D:)?(\d{4})(\d\d)?(\d\d)?(\d\d)?(\d\d)?(\d\d)?(?:([+-])(\d\d)'?(\d\d)?)?/;

export function encodePdfDoc(text: string): Buffer {
  return Buffer.from([...text].map((character) => PDF_DOC.indexOf(character)));
}

/** `undefined` unless the string is Unicode. Writers also use little-endian UTF-16, and UTF-8 without its mark. */
export function unicodeOf(bytes: Buffer): string | undefined {
  const wide = hasAt(bytes, 0, '\xfe\xff') ? 'utf-16be' : hasAt(bytes, 0, '\xff\xfe') ? 'utf-16le' : undefined;
  if (!wide && !hasAt(bytes, 0, '\xef\xbb\xbf') && !(isUtf8(bytes) && bytes.some((byte) => byte > 0x7f)))
    return undefined;
  return new TextDecoder(wide ?? 'utf-8').decode(bytes).replace(LANGUAGE_MARK, '');
}

/** A text string (ISO 32000-2, section 7.9.2.2). */
export function textOf(bytes: Buffer): string {
  return unicodeOf(bytes) ?? Array.from(bytes, (byte) => PDF_DOC[byte]).join('');
}

/** Section 7.9.4. A date without a zone is in UTC. */
export function dateOf(text: string): Date | undefined {
  const match = DATE.exec(text);
  if (!match) return undefined;
  const [, year, month = '01', day = '01', hour = '00', minute = '00', second = '00', sign, hours, minutes = '00'] =
    match;
  const date = new Date(
    `${year}-${month}-${day}T${hour}:${minute}:${second}${sign ? `${sign}${hours}:${minutes}` : 'Z'}`,
  );
  return Number.isNaN(date.getTime()) ? undefined : date;
}
