/** The Windows code pages that go by another name than `cp` and their number. */
const NAMED: Record<number, string> = {
  708: 'iso-8859-6',
  874: 'windows-874',
  932: 'shift_jis',
  936: 'gbk',
  949: 'euc-kr',
  950: 'big5',
  1200: 'utf-16le',
  1201: 'utf-16be',
  10000: 'macintosh',
  10001: 'shift_jis',
  10002: 'big5',
  10003: 'euc-kr',
  10006: 'x-mac-greek',
  10007: 'x-mac-cyrillic',
  10008: 'gbk',
  10010: 'x-mac-romanian',
  10017: 'x-mac-ukrainian',
  10021: 'x-mac-thai',
  10029: 'x-mac-ce',
  10079: 'x-mac-icelandic',
  10081: 'x-mac-turkish',
  10082: 'x-mac-croatian',
  12000: 'utf-32le',
  12001: 'utf-32be',
  20127: 'us-ascii',
  20866: 'koi8-r',
  20932: 'euc-jp',
  20936: 'gbk',
  20949: 'euc-kr',
  21866: 'koi8-u',
  38598: 'iso-8859-8-i',
  50220: 'iso-2022-jp',
  50221: 'iso-2022-jp',
  50222: 'iso-2022-jp',
  50225: 'iso-2022-kr',
  51932: 'euc-jp',
  51936: 'gbk',
  51949: 'euc-kr',
  52936: 'hz-gb-2312',
  54936: 'gb18030',
  65000: 'utf-7',
  65001: 'utf-8',
};

/** The label of a Windows code page. 0 to 3 stand for the writer's defaults, and so name none. */
export function charsetOfCodePage(codePage: number | undefined): string | undefined {
  if (codePage === undefined || !(codePage > 3)) return undefined;
  if (codePage >= 1250 && codePage <= 1258) return `windows-${codePage}`;
  if (codePage > 28590 && codePage <= 28606) return `iso-8859-${codePage - 28590}`;
  return NAMED[codePage] ?? `cp${codePage}`;
}

/** The ANSI code pages of whole locale ids, for languages that are written in several scripts (MS-LCID). */
const BY_LOCALE: [codePage: number, locales: number[]][] = [
  [950, [0x0404, 0x0c04, 0x1404, 0x7c04]],
  [1251, [0x0c1a, 0x1c1a, 0x201a, 0x281a, 0x301a, 0x641a, 0x6c1a, 0x082c, 0x742c, 0x0843, 0x7843]],
];
/** Likewise by the primary language, which is an id's low ten bits. */
const BY_LANGUAGE: [codePage: number, languages: number[]][] = [
  [874, [0x1e]],
  [932, [0x11]],
  [936, [0x04]],
  [949, [0x12]],
  [1250, [0x05, 0x0e, 0x15, 0x18, 0x1a, 0x1b, 0x1c, 0x24, 0x42]],
  [1251, [0x02, 0x19, 0x22, 0x23, 0x28, 0x2f, 0x3f, 0x40, 0x44, 0x50, 0x6d, 0x85]],
  [1252, [0x03, 0x06, 0x07, 0x09, 0x0a, 0x0b, 0x0c, 0x0f, 0x10, 0x13, 0x14, 0x16, 0x17, 0x1d, 0x21, 0x2d, 0x2e]],
  [1252, [0x36, 0x38, 0x3b, 0x3c, 0x3e, 0x41, 0x52, 0x56, 0x62, 0x64, 0x6e, 0x6f, 0x7e, 0x82, 0x83, 0x84, 0x91]],
  [1253, [0x08]],
  [1254, [0x1f, 0x2c, 0x43]],
  [1255, [0x0d]],
  [1256, [0x01, 0x20, 0x29, 0x80, 0x8c, 0x92]],
  [1257, [0x25, 0x26, 0x27]],
  [1258, [0x2a]],
];

/** The label of the ANSI code page that Windows uses under a locale id (LCID). */
export function charsetOfLocale(localeId: number | undefined): string | undefined {
  if (!localeId) return undefined;
  const found =
    BY_LOCALE.find(([, locales]) => locales.includes(localeId & 0xffff)) ??
    BY_LANGUAGE.find(([, languages]) => languages.includes(localeId & 0x3ff));
  return charsetOfCodePage(found?.[0]);
}
