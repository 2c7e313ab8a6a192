import { isAscii, isUtf8 } from 'node:buffer';
import { hasAt } from '../../io/bytes.js';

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

let iconv: Iconv | undefined;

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

/** Whether `loadDecoders` must finish before text in this charset can be decoded; with no label, in any charset. */
export function needsDecoders(label?: string): boolean {
  return !iconv && (label === undefined || !BUILT_IN.has(canonical(label)));
}

export async function loadDecoders(): Promise<void> {
  iconv ??= (await import('iconv-lite')).default;
}

export function isKnownCharset(label: string): boolean {
  return decodeAs(Buffer.alloc(0), label) !== undefined;
}

/** `text` in a legacy charset. Needs `loadDecoders`. */
export function encodeAs(text: string, label: string): Buffer | undefined {
  return iconv?.encode(text, label);
}

function decodeWindows1252(bytes: Buffer): string {
  return bytes.toString('latin1').replace(/[\x80-\x9f]/g, (high) => WINDOWS_1252_HIGH[high.charCodeAt(0) - 0x80]);
}

function decodeIso2022Jp(bytes: Buffer): string {
  // Pieces that were encoded apart meet as two escapes in a row, which the WHATWG decoder calls an error.
  const joined = bytes.toString('latin1').replaceAll('\x1b(B\x1b', '\x1b');
  return new TextDecoder('iso-2022-jp').decode(Buffer.from(joined, 'latin1'));
}

function decodeCanonical(bytes: Buffer, name: string): string | undefined {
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
      return name !== 'constructor' && iconv?.encodingExists(name) ? iconv.decode(bytes, name) : undefined;
  }
}

/** `undefined` if the label names no charset that we know. */
export function decodeAs(bytes: Buffer, label: string): string | undefined {
  return decodeCanonical(bytes, canonical(label));
}

/** UTF-8 but for a stray byte or a cut character. Other charsets make sound sequences only now and then. */
export function isNearlyUtf8(bytes: Buffer): boolean {
  if (isUtf8(bytes)) return true;
  const high = bytes.toString('utf8').replace(/\p{ASCII}+/gu, '');
  return high.replaceAll('\ufffd', '').length >= high.length * 0.75;
}

/** By byte order mark, then by label, then as UTF-8 if valid, then as windows-1252. */
export function decodeText(bytes: Buffer, label?: string): string {
  const mark = BYTE_ORDER_MARKS.find(([signature]) => hasAt(bytes, 0, signature));
  if (mark) return decodeCanonical(bytes.subarray(mark[0].length), mark[1]) ?? '';
  const name = canonical(label);
  if (name === 'utf8' && !isUtf8(bytes)) {
    // A label of UTF-8 on text without one sound multi-byte character is a default that nobody set.
    const text = bytes.toString('utf8');
    return /[\u0080-\ufffc]/.test(text) ? text : decodeWindows1252(bytes);
  }
  return decodeCanonical(bytes, name) ?? (isUtf8(bytes) ? bytes.toString('utf8') : decodeWindows1252(bytes));
}

/** `decodeText` for a name or a header, where senders label UTF-8 with their system's charset. */
export function decodeWord(bytes: Buffer, label?: string): string {
  const isLatinOrStateful = /^(windows125\d|iso8859\d+|iso-2022-jp)$/.test(canonical(label));
  return isLatinOrStateful && !isAscii(bytes) && isUtf8(bytes) ? bytes.toString('utf8') : decodeText(bytes, label);
}
