import { isAscii, isUtf8 } from '#platform/bytes';
import { hasAt } from '../../io/bytes.js';
import { type Lazy, lazy } from '../../io/lazy.js';

type Iconv = Pick<typeof import('iconv-lite'), 'decode' | 'encode'> & { encodingExists(name: string): boolean };

/** Node 20's `TextDecoder` gives control characters for these, 0x80 to 0x9F. */
const WINDOWS_1252_HIGH = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';
const BYTE_ORDER_MARKS = [
  ['\xef\xbb\xbf', 'utf8'],
  ['\xff\xfe', 'utf16le'],
  ['\xfe\xff', 'utf16be'],
] as const;

/** Senders name a subset and write its superset, or use names that no standard has. */
const ALIASES: [RegExp, string][] = [
  [/^(utf8(mb4)?|unicode11utf8|cp65001)$/, 'utf8'],
  [/^(iso)?(88591(1987)?|latin1)$|^(cp|win|windows|ansi)(1252|28591)$/, 'windows1252'],
  [/^(unicode|ucs2|cp1200)$/, 'utf16le'],
  [/^(gb2312(80)?|gbk|euccn|cp936|cp54936)$/, 'gb18030'],
  [/^(cs)?iso2022jp\w*$|^cp5022[012]$/, 'iso-2022-jp'],
  [/^iso88598[ie]$|^cp28598$/, 'iso88598'],
  [/^(ksc5601\d*|uhc|cp51949)$/, 'cp949'],
  [/^cp51932$/, 'eucjp'],
  [/^cp20866$/, 'koi8r'],
  [/^cp65000$/, 'utf7'],
  // ASCII says nothing of 8-bit bytes; the rest are no charsets, though iconv-lite knows them.
  [/^((us)?ascii|ansix341968|cp20127|binary|base64|hex|default|unknown\w*)$/, ''],
];
const BUILT_IN = new Set(['', 'utf8', 'windows1252', 'utf16le', 'utf16be', 'iso-2022-jp']);

function canonical(label: string | undefined): string {
  if (label === 'utf-8') return 'utf8';
  // `3D` is what is left of a header that went through quoted-printable; `*` starts a language (RFC 2231).
  const name = (label ?? '')
    .slice(0, 60)
    .toLowerCase()
    .split('*')[0]
    .replace(/^(3d|x-)|[^a-z0-9]/g, '');
  return ALIASES.find(([pattern]) => pattern.test(name))?.[1] ?? name.replace(/^cp2859(\d)$/, 'iso8859$1');
}

function decodeWindows1252(bytes: Buffer): string {
  return bytes.toString('latin1').replace(/[\x80-\x9f]/g, (high) => WINDOWS_1252_HIGH[high.charCodeAt(0) - 0x80]);
}

export function decodeIso2022Jp(bytes: Buffer): string {
  // Pieces that were encoded apart meet as two escapes in a row, which the WHATWG decoder calls an error.
  const joined = bytes.toString('latin1').replaceAll('\x1b(B\x1b', '\x1b');
  return new TextDecoder('iso-2022-jp').decode(Buffer.from(joined, 'latin1'));
}

/** UTF-8 but for a stray byte or a cut character. Other charsets make sound sequences only now and then. */
export function isNearlyUtf8(bytes: Buffer): boolean {
  if (isUtf8(bytes)) return true;
  const high = bytes.toString('utf8').replace(/\p{ASCII}+/gu, '');
  return high.replaceAll('\ufffd', '').length >= high.length * 0.75;
}

/** Turns bytes into text. One comes from `allCharsets` or `charsetsFor`, which load the tables that it needs. */
class Charsets {
  readonly #iconv: Iconv | undefined;

  constructor(iconv?: Iconv) {
    this.#iconv = iconv;
  }

  knows(label: string): boolean {
    return this.decodeAs(Buffer.alloc(0), label) !== undefined;
  }

  encodeAs(text: string, label: string): Buffer | undefined {
    return this.#iconv?.encode(text, label);
  }

  /** `undefined` if the label names no charset that we know. */
  decodeAs(bytes: Buffer, label: string): string | undefined {
    return this.#decode(bytes, canonical(label));
  }

  /** By byte order mark, then by label, then as UTF-8 if valid, then as windows-1252. */
  decodeText(bytes: Buffer, label?: string): string {
    const mark = BYTE_ORDER_MARKS.find(([signature]) => hasAt(bytes, 0, signature));
    if (mark) return this.#decode(bytes.subarray(mark[0].length), mark[1]) ?? '';
    const name = canonical(label);
    if (name === 'utf8' && !isUtf8(bytes)) {
      // A label of UTF-8 on text without one sound multi-byte character is a default that nobody set.
      const text = bytes.toString('utf8');
      return /[\u0080-\ufffc]/.test(text) ? text : decodeWindows1252(bytes);
    }
    return this.#decode(bytes, name) ?? (isUtf8(bytes) ? bytes.toString('utf8') : decodeWindows1252(bytes));
  }

  /** `decodeText` for a name or a header, where senders label UTF-8 with their system's charset. */
  decodeWord(bytes: Buffer, label?: string): string {
    const isLatinOrStateful = /^(windows125\d|iso8859\d+|iso-2022-jp)$/.test(canonical(label));
    return isLatinOrStateful && !isAscii(bytes) && isUtf8(bytes)
      ? bytes.toString('utf8')
      : this.decodeText(bytes, label);
  }

  #decode(bytes: Buffer, name: string): string | undefined {
    switch (name) {
      case '':
        return undefined;
      case 'utf8':
        return bytes.toString('utf8');
      case 'windows1252':
        return decodeWindows1252(bytes);
      case 'utf16le':
      case 'utf16be':
        return new TextDecoder(name === 'utf16le' ? 'utf-16le' : 'utf-16be').decode(bytes);
      case 'iso-2022-jp':
        return decodeIso2022Jp(bytes);
      default:
        return name !== 'constructor' && this.#iconv?.encodingExists(name)
          ? this.#iconv.decode(bytes, name)
          : undefined;
    }
  }
}

export type { Charsets };

const WITHOUT_TABLES = new Charsets();

export const allCharsets: Lazy<Charsets> = lazy(async () => new Charsets((await import('iconv-lite')).default));

/** Enough to decode text under this label, or under none. The common charsets need no loading. */
export function charsetsFor(label: string | undefined): Charsets | Promise<Charsets> {
  return label === undefined || BUILT_IN.has(canonical(label)) ? WITHOUT_TABLES : allCharsets();
}
