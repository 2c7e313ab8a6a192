import { isAscii } from '#platform/bytes';
import { KIB } from '../../io/limits.js';
import type { Work } from '../../io/work.js';
import { eightBitSample } from './pieces.js';

/** What a format's writers mostly use: DOS's code pages (zip, cab, arj), Windows's (mail, Outlook), or either. */
export type UsualCodePages = 'oem' | 'ansi' | 'any';

/** What the mail or container around some text shows of its writer's locale. */
export interface LocaleHints {
  /** Labels, the nearest first. */
  charsets: string[];
  /** Tags such as `pl-PL`. */
  languages: string[];
  /** A little text whose encoding is known, such as a subject. */
  text: string;
}

/** All that the judge weighs. */
export interface Evidence extends LocaleHints {
  usualCodePages: UsualCodePages;
  words: Buffer[];
  /** Whether the writer's system is set to a Western language other than English, which is used all over the world. */
  isWestern: boolean;
  /** Names that are known both as bytes and as text. */
  twins: [bytes: Buffer, text: string][];
}

/** No second byte of an East Asian character is below `@`, but for the digits of GB 18030's rarest. */
const WORD = /[@-\xff]+/g;
const WORD_BYTES = 80;
const EXTENSION = /\.\w{1,5}$/;
const NAME_BYTES = 512;
const SAMPLE_BYTES = 2 * KIB;
const ASCII_WORDS = 24;
const EXCERPT_BYTES = 96;
const EXCERPT_REACH = 32;
const MOST_EXCERPTS = 12;
/** Tags, entities, and rules that are drawn with one character. */
const MARKUP = /<[ -;=?-~]*>?|^[ -;=?-~]*>|&\w+;|([\x80-\xff])\1{4}[!-\xff]*/g;

/** The words of a name, a byte in each character. */
export function wordsOf(name: Buffer): string[] {
  const words = name.toString('latin1', 0, NAME_BYTES).replace(EXTENSION, '').match(WORD) ?? [];
  return words.map((word) => word.slice(0, WORD_BYTES));
}

/** Some stretches of a text around its 8-bit bytes, without markup: as much as a few names would be. */
export function excerptsOf(bytes: Buffer): Buffer[] {
  const text = eightBitSample(bytes).toString('latin1');
  const excerpts: Buffer[] = [];
  const high = /[\x80-\xff]/g;
  for (let end = 0, left = EXCERPT_BYTES; left > 0 && excerpts.length < MOST_EXCERPTS && high.test(text); ) {
    const start = Math.max(end, high.lastIndex - EXCERPT_REACH);
    end = high.lastIndex + EXCERPT_REACH * 2;
    // An excerpt ends with its word, so the next one starts between characters.
    end += text.slice(end).search(/[^@-\xff]|$/);
    const words = text.slice(start, Math.min(end, start + NAME_BYTES)).replace(MARKUP, ' ');
    excerpts.push(Buffer.from(words, 'latin1'));
    left -= words.replace(/[^\x80-\xff]+/g, '').length;
    high.lastIndex = end;
  }
  return excerpts;
}

/** The different words of some names. A folder's name counts once, however many files it holds. */
export class WordSample {
  readonly words: Buffer[] = [];
  readonly #known = new Set<string>();
  readonly #highBytes = new Set<number>();
  #bytes = 0;
  #asciiWords = 0;

  constructor(readonly work: Work | undefined) {}

  /** Gives whether the sample grew. */
  add(name: Buffer): boolean {
    const before = this.words.length;
    const words = wordsOf(name);
    this.work?.spend(1 + words.length, 'judging charsets');
    for (const text of words) {
      if (this.#known.has(text)) continue;
      const word = Buffer.from(text, 'latin1');
      if (!(isAscii(word) ? word.length > 1 && this.#asciiWords++ < ASCII_WORDS : this.#admits(word))) continue;
      this.#known.add(text);
      this.words.push(word);
    }
    return this.words.length > before;
  }

  /** A full sample still takes a byte that it has not met, which may be all that tells two code pages apart. */
  #admits(word: Buffer): boolean {
    const met = this.#highBytes.size;
    for (const byte of word) if (byte >= 0x80) this.#highBytes.add(byte);
    if (this.#bytes >= SAMPLE_BYTES && this.#highBytes.size === met) return false;
    this.#bytes += word.length;
    return true;
  }
}
