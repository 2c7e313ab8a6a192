/** Languages that are written in the same charsets. Each number is a cost: how rare the language or the charset is. */
export interface Region {
  languages: Record<string, number>;
  /** The code page of DOS, and that of Windows. */
  oem: string;
  ansi: string;
  others?: Record<string, number>;
}

const WESTERN = { cp437: 0.5, cp858: 5, iso885915: 7, macintosh: 8 };
const western = (languages: Region['languages'], others?: Region['others']): Region => ({
  languages,
  oem: 'cp850',
  ansi: 'windows1252',
  others: { ...WESTERN, ...others },
});

/** Charsets go by their canonical names. */
export const REGIONS: Region[] = [
  western({ en: 0, de: 0, es: 0, it: 1, nl: 2, sv: 2, fi: 3, ca: 4, gl: 6, eu: 6, af: 6 }),
  western({ fr: 0 }, { cp863: 8 }),
  western({ pt: 0 }, { cp860: 7 }),
  western({ da: 2.5, nb: 2.5 }, { cp865: 5 }),
  western({ is: 5 }, { cp861: 4 }),
  {
    languages: { pl: 2, cs: 3, hu: 3.5, ro: 4, sk: 4, hr: 4, sl: 5, sq: 7 },
    oem: 'cp852',
    ansi: 'windows1250',
    others: { iso88592: 3, iso885916: 12, maccenteuro: 12 },
  },
  { languages: { tr: 2.5, az: 7 }, oem: 'cp857', ansi: 'windows1254', others: { iso88593: 14 } },
  { languages: { lt: 5, lv: 5, et: 5.5 }, oem: 'cp775', ansi: 'windows1257', others: { iso885913: 6, iso88594: 9 } },
  { languages: { vi: 5 }, oem: 'windows1258', ansi: 'windows1258' },
  {
    languages: { ru: 0, bg: 4 },
    oem: 'cp866',
    ansi: 'windows1251',
    others: { koi8r: 3, cp855: 9, iso88595: 9, maccyrillic: 11 },
  },
  { languages: { uk: 3, be: 6 }, oem: 'cp866', ansi: 'windows1251', others: { koi8u: 4, cp1125: 7 } },
  { languages: { sr: 5, mk: 6 }, oem: 'cp855', ansi: 'windows1251', others: { cp866: 3, iso88595: 7 } },
  { languages: { el: 3.5 }, oem: 'cp737', ansi: 'windows1253', others: { iso88597: 3, cp869: 5 } },
  { languages: { he: 3.5 }, oem: 'cp862', ansi: 'windows1255', others: { iso88598: 4 } },
  { languages: { ar: 3, fa: 5, ur: 7 }, oem: 'cp720', ansi: 'windows1256', others: { iso88596: 6, cp864: 7 } },
  { languages: { th: 3.5 }, oem: 'windows874', ansi: 'windows874' },
  { languages: { ja: 0 }, oem: 'shiftjis', ansi: 'shiftjis', others: { eucjp: 2.5 } },
  { languages: { zh: 0 }, oem: 'gb18030', ansi: 'gb18030' },
  { languages: { zh: 1.5 }, oem: 'big5', ansi: 'big5' },
  { languages: { ko: 1 }, oem: 'cp949', ansi: 'cp949' },
];
