import { charsetOfCodePage, charsetOfLocale } from '../../codecs/text/code-pages.js';

export const UTF8 = 65001;
const WESTERN = 'windows-1252';
/** ASCII and Unicode, which say nothing of a string that is neither. */
const UNTELLING = [1200, 1201, 20127, 65000, UTF8];

/** Each code page in which Windows stores strings, with those in which its mail travels. */
const ANSI_CODE_PAGES: [ansi: number, ...internet: number[]][] = [
  [874],
  [932, 20932, 50220, 50221, 50222, 51932],
  [936, 20936, 51936, 52936, 54936],
  [949, 20949, 50225, 51949],
  [950],
  [1250, 852, 28592],
  [1251, 866, 20866, 21866, 28595],
  [1252, 28591, 28605],
  [1253, 28597],
  [1254, 28599],
  [1255, 862, 28598, 38598],
  [1256, 708, 720, 28596],
  [1257, 28594, 28603],
  [1258],
];

/** The charset of a message's non-Unicode strings, as far as it states one. */
export function charsetOfStrings(own = 0, internet = 0, locale = 0): string | undefined {
  const stated = UNTELLING.includes(own) ? undefined : charsetOfCodePage(own);
  if (stated) return stated;
  const sent = charsetOfCodePage(ANSI_CODE_PAGES.find((family) => family.includes(internet))?.[0]);
  const local = charsetOfLocale(locale);
  // People all over the world run Outlook in English, and write in it. So what is Western settles no doubt.
  if (sent === WESTERN) return local && local !== WESTERN ? undefined : sent;
  return sent ?? (local === WESTERN ? undefined : local);
}
