import { isAscii, isUtf8 } from '#platform/bytes';
import { type Lazy, lazy } from '../../io/lazy.js';
import { canonical, isDoubleByte } from './labels.js';
import { wideEncodingOf } from './plain-text.js';
import { decodeIso2022Jp, eucOfHz, eucOfIso2022, iso2022CharsetOf } from './stateful.js';
import { isUtf8ByChance } from './utf8.js';

export { decodeIso2022Jp } from './stateful.js';
export { isNearlyUtf8 } from './utf8.js';

type Iconv = Pick<typeof import('iconv-lite'), 'decode' | 'encode'> & { encodingExists(name: string): boolean };

/** Node 20's `TextDecoder` gives control characters for these, 0x80 to 0x9F. */
const WINDOWS_1252_HIGH = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';
const BUILT_IN = new Set(['', 'utf8', 'windows1252', 'utf16le', 'utf16be']);

function decodeWindows1252(bytes: Buffer): string {
  return bytes.toString('latin1').replace(/[\x80-\x9f]/g, (high) => WINDOWS_1252_HIGH[high.charCodeAt(0) - 0x80]);
}

function byteOrderMarkOf(bytes: Buffer): [name: string, length: number] | undefined {
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return ['utf8', 3];
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return ['utf16le', 2];
  return bytes[0] === 0xfe && bytes[1] === 0xff ? ['utf16be', 2] : undefined;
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

  /** By byte order mark, then as UTF-8 if it plainly is, then by label, then as windows-1252. */
  decodeText(bytes: Buffer, label?: string): string {
    const name = canonical(label);
    if (name.startsWith('utf32')) return this.#decode(bytes, name) ?? this.decodeText(bytes);
    const mark = byteOrderMarkOf(bytes);
    if (mark) return this.#decode(bytes.subarray(mark[1]), mark[0]) ?? '';
    const wide = name === '' ? canonical(wideEncodingOf(bytes)) : name;
    if (wide.startsWith('utf16')) return this.#decode(bytes, wide) ?? '';
    if (isAscii(bytes)) {
      // Escapes say more than a label that a program sets by default.
      const stateful = BUILT_IN.has(name) || isDoubleByte(name) ? iso2022CharsetOf(bytes) : name;
      return (stateful && this.#decode(bytes, stateful)) ?? bytes.toString('latin1');
    }
    if (isUtf8(bytes)) return this.#decodeValidUtf8(bytes, name);
    if (name !== 'utf8') return this.#decode(bytes, name) ?? decodeWindows1252(bytes);
    // A label of UTF-8 on text without one sound multi-byte character is a default that nobody set.
    const text = bytes.toString('utf8');
    return /[\u0080-\ufffc]/.test(text) ? text : decodeWindows1252(bytes);
  }

  /** Senders label UTF-8 with their system's charset. But a few East Asian characters may be valid UTF-8 by chance. */
  #decodeValidUtf8(bytes: Buffer, name: string): string {
    const text = bytes.toString('utf8');
    if (BUILT_IN.has(name)) return text;
    const isSure = isDoubleByte(name)
      ? bytes.length - text.length >= 8 || /[\u3000-\ud7a3]{2}|[a-z][\xe0-\xff][a-z]/.test(text)
      : !isUtf8ByChance(text);
    const labelled = isSure ? undefined : this.#decode(bytes, name);
    return labelled === undefined || labelled.includes('\ufffd') ? text : labelled;
  }

  #decode(bytes: Buffer, name: string): string | undefined {
    const iconv = this.#iconv;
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
      case 'iso2022jp':
        return iconv ? this.#decodeJapanese(bytes, iconv) : decodeIso2022Jp(bytes);
      case 'iso2022kr':
        return iconv?.decode(eucOfIso2022(bytes, 'pairs'), 'cp949');
      case 'hzgb2312':
        return iconv?.decode(eucOfHz(bytes), 'gb18030');
      default:
        return iconv?.encodingExists(name) ? iconv.decode(bytes, name) : undefined;
    }
  }

  /** 8-bit text with no escape is in one of the other two Japanese charsets, under the label that mail should have. */
  #decodeJapanese(bytes: Buffer, iconv: Iconv): string {
    const text = iconv.decode(eucOfIso2022(bytes, 'katakana'), 'eucjp');
    return text.includes('\ufffd') && !isAscii(bytes) && !iso2022CharsetOf(bytes)
      ? iconv.decode(bytes, 'shiftjis')
      : text;
  }
}

export type { Charsets };

export const WITHOUT_TABLES = new Charsets();

export const allCharsets: Lazy<Charsets> = lazy(async () => new Charsets((await import('iconv-lite')).default));

export function needsTables(label: string | undefined): boolean {
  return label !== undefined && !BUILT_IN.has(canonical(label));
}

/** Enough to decode text under this label, or under none. The common charsets need no loading. */
export function charsetsFor(label: string | undefined): Charsets | Promise<Charsets> {
  return needsTables(label) ? allCharsets() : WITHOUT_TABLES;
}
