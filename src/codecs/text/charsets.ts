import { isAscii, isUtf8 } from '#platform/bytes';
import { type Lazy, lazy } from '../../io/lazy.js';
import { KIB } from '../../io/limits.js';
import type { Work } from '../../io/work.js';
import { canonical, isDoubleByte, isStateful } from './labels.js';
import { eightBitSample, PIECE_BYTES, piecesOf } from './pieces.js';
import { wideEncodingOf } from './plain-text.js';
import { eucOfHz, eucOfIso2022, iso2022CharsetOf } from './stateful.js';
import { LONGEST_STRING, StringBuilder } from './string-builder.js';
import { isUtf8ByChance } from './utf8.js';

export { isNearlyUtf8 } from './utf8.js';

/** It keeps what a piece leaves of a character for the next. */
interface Decoder {
  write(piece: Buffer): string;
  end(): string | undefined;
}

interface Iconv {
  encode(text: string, name: string): Buffer;
  encodingExists(name: string): boolean;
  getDecoder(name: string): Decoder;
}

/** Node 20's `TextDecoder` gives control characters for these, 0x80 to 0x9F. */
const WINDOWS_1252_HIGH = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';
/** Each byte's character, stored as UTF-16LE on any machine. */
const WINDOWS_1252_UNITS = new Uint16Array(256);
for (let byte = 0, units = new DataView(WINDOWS_1252_UNITS.buffer); byte < 256; byte++)
  units.setUint16(byte * 2, byte >> 5 === 4 ? WINDOWS_1252_HIGH.charCodeAt(byte - 0x80) : byte, true);
const BUILT_IN = new Set(['', 'utf8', 'windows1252', 'utf16le', 'utf16be']);
/** Not a canonical name: it marks text that is known to be ASCII, which is the quickest to decode. */
const ASCII = 'ASCII';
/** The bytes that are decoded in a unit of work. */
const BYTES_PER_UNIT = { utf7: 2, other: 64 };

function decodeWindows1252(piece: Buffer): string {
  const text = piece.toString('latin1');
  if (!/[\x80-\x9f]/.test(text)) return text;
  const wide = new Uint16Array(piece.length);
  for (let at = 0; at < piece.length; at++) wide[at] = WINDOWS_1252_UNITS[piece[at]];
  return Buffer.from(wide.buffer).toString('utf16le');
}

const WINDOWS_1252: Decoder = { write: decodeWindows1252, end: () => '' };

function runtimeDecoder(label: string): Decoder | undefined {
  try {
    const decoder = new TextDecoder(label);
    return { write: (piece) => decoder.decode(piece, { stream: true }), end: () => decoder.decode() };
  } catch {
    return undefined;
  }
}

function markedCharsetOf(bytes: Buffer): string | undefined {
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return 'utf8';
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf16le';
  return bytes[0] === 0xfe && bytes[1] === 0xff ? 'utf16be' : undefined;
}

/** The decoders of UTF-16 and UTF-32 drop their marks themselves. */
function withoutMark(bytes: Buffer): Buffer {
  return markedCharsetOf(bytes) === 'utf8' ? bytes.subarray(3) : bytes;
}

/** Turns bytes into text. One comes from `allCharsets` or `charsetsFor`, which load the tables that it needs. */
class Charsets {
  readonly #iconv: Iconv | undefined;

  constructor(iconv?: Iconv) {
    this.#iconv = iconv;
  }

  knows(label: string): boolean {
    return this.#decoder(canonical(label)) !== undefined;
  }

  encodeAs(text: string, label: string): Buffer | undefined {
    return this.#iconv?.encode(text, label);
  }

  /** `undefined` if the label names no charset that we know. */
  decodeAs(bytes: Buffer, label: string): string | undefined {
    return this.#decode(bytes, canonical(label));
  }

  /** By byte order mark, then as UTF-8 if it plainly is, then by label, then as windows-1252. */
  decodeText(bytes: Buffer, label?: string): string {
    return this.#decode(withoutMark(bytes), this.#charsetOf(bytes, canonical(label))) ?? '';
  }

  /** The same text as `decodeText` gives, in pieces that each take a moment. A piece may end in half a surrogate pair. */
  decodeInPieces(bytes: Buffer, label?: string, work?: Work): Iterable<string> {
    const name = this.#charsetOf(bytes, canonical(label));
    if (name !== ASCII && name !== 'utf8')
      work?.spend(bytes.length / BYTES_PER_UNIT[name.startsWith('utf7') ? 'utf7' : 'other'], 'decoding text');
    const decoder = this.#decoder(name);
    return decoder ? this.#pieces(withoutMark(bytes), name, decoder) : [];
  }

  /** For text that comes in chunks, and is in the charset of its label, or else in windows-1252. */
  decoderFor(label: string): Decoder {
    const name = canonical(label);
    if (name === 'utf8') return runtimeDecoder(name) ?? WINDOWS_1252;
    return (isStateful(name) ? runtimeDecoder(label) : this.#decoder(name)) ?? WINDOWS_1252;
  }

  /** One that can be decoded here. */
  #charsetOf(bytes: Buffer, name: string): string {
    if (name.startsWith('utf32')) return this.#ifKnown(name) ?? this.#charsetOf(bytes, '');
    const marked = markedCharsetOf(bytes);
    if (marked) return marked;
    const wide = name === '' ? canonical(wideEncodingOf(bytes)) : name;
    if (wide.startsWith('utf16')) return this.#ifKnown(wide) ?? 'utf16le';
    if (isAscii(bytes)) {
      // Escapes say more than a label that a program sets by default.
      const stateful = BUILT_IN.has(name) || isDoubleByte(name) ? iso2022CharsetOf(bytes) : name;
      return (stateful && this.#ifKnown(stateful)) ?? ASCII;
    }
    if (isUtf8(bytes)) return BUILT_IN.has(name) || this.#isMislabelledUtf8(bytes, name) ? 'utf8' : name;
    if (name !== 'utf8') return this.#ifKnown(name) ?? 'windows1252';
    // A label of UTF-8 on text without one sound multi-byte character is a default that nobody set.
    return /[\u0080-\ufffc]/.test(eightBitSample(bytes).toString()) ? name : 'windows1252';
  }

  #ifKnown(name: string): string | undefined {
    return this.#decoder(name) && name;
  }

  /** Senders label UTF-8 with their system's charset. But a few East Asian characters may be valid UTF-8 by chance. */
  #isMislabelledUtf8(bytes: Buffer, name: string): boolean {
    const sample = eightBitSample(bytes);
    const text = sample.toString();
    const isSure = isDoubleByte(name)
      ? sample.length - text.length >= 8 || /[\u3000-\ud7a3]{2}|[a-z][\xe0-\xff][a-z]/.test(text)
      : bytes.length > KIB || !isUtf8ByChance(text);
    return isSure || (this.#decode(sample, name)?.includes('\ufffd') ?? true);
  }

  #decode(bytes: Buffer, name: string): string | undefined {
    if (name === ASCII && bytes.length <= LONGEST_STRING) return bytes.toString('latin1');
    if (name === 'utf8' && bytes.length <= LONGEST_STRING) return bytes.toString();
    const decoder = this.#decoder(name);
    if (!decoder) return undefined;
    if (bytes.length <= PIECE_BYTES && !isStateful(name)) return decoder.write(bytes) + (decoder.end() ?? '');
    const text = new StringBuilder();
    for (const piece of this.#pieces(bytes, name, decoder)) text.add(piece);
    return text.toString();
  }

  *#pieces(bytes: Buffer, name: string, usual: Decoder): Generator<string> {
    let decoder = usual;
    let pieces = piecesOf(bytes);
    if (name === 'hzgb2312') pieces = eucOfHz(bytes);
    else if (name === 'iso2022kr') pieces = eucOfIso2022(bytes, 'pairs');
    else if (name === 'iso2022jp' && this.#isShiftJis(bytes)) decoder = this.#decoder('shiftjis') ?? usual;
    else if (name === 'iso2022jp') pieces = eucOfIso2022(bytes, 'katakana');
    for (const piece of pieces) yield decoder.write(piece);
    yield decoder.end() ?? '';
  }

  /** 8-bit text with no escape is in one of the other two Japanese charsets, under the label that mail should have. */
  #isShiftJis(bytes: Buffer): boolean {
    if (isAscii(bytes) || iso2022CharsetOf(bytes)) return false;
    const sample = eightBitSample(bytes);
    // A sample may end inside a character.
    const text = this.#decode(sample, 'eucjp') ?? '';
    return (sample === bytes ? text : text.slice(0, -1)).includes('\ufffd');
  }

  /** That of a stateful charset takes its EUC form. */
  #decoder(name: string): Decoder | undefined {
    switch (name) {
      case '':
        return undefined;
      case ASCII:
      case 'utf8':
        return { write: (piece) => piece.toString(), end: () => '' };
      case 'windows1252':
        return WINDOWS_1252;
      case 'utf16le':
      case 'utf16be':
        return runtimeDecoder(`utf-${name.slice(3)}`);
      case 'iso2022jp':
        return this.#decoder('eucjp') ?? runtimeDecoder('euc-jp');
      case 'iso2022kr':
        return this.#decoder('cp949');
      case 'hzgb2312':
        return this.#decoder('gb18030');
      default:
        return this.#iconv?.encodingExists(name) ? this.#iconv.getDecoder(name) : undefined;
    }
  }
}

export type { Charsets };

export const WITHOUT_TABLES = new Charsets();

/** Without tables of ours. Where the runtime has none either, the bytes come back as they are. */
export function decodeIso2022Jp(bytes: Buffer): string {
  return WITHOUT_TABLES.decodeAs(bytes, 'iso2022jp') ?? bytes.toString('latin1');
}

export const allCharsets: Lazy<Charsets> = lazy(async () => new Charsets((await import('iconv-lite')).default));

export function needsTables(label: string | undefined): boolean {
  return label !== undefined && !BUILT_IN.has(canonical(label));
}

/** Enough to decode text under this label, or under none. The common charsets need no loading. */
export function charsetsFor(label: string | undefined): Charsets | Promise<Charsets> {
  return needsTables(label) ? allCharsets() : WITHOUT_TABLES;
}
