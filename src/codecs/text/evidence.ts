import { isAscii } from '#platform/bytes';
import { KIB } from '../../io/limits.js';

/** What a format's writers mostly use: DOS's code pages (zip, cab, arj), Windows's (mail, Outlook), or either. */
export type Habit = 'oem' | 'ansi' | 'any';

/** What lies around some names and tells of their writer. */
export interface Surroundings {
  /** Labels, the nearest first. */
  charsets: string[];
  /** Tags such as `pl-PL`. */
  languages: string[];
  /** A little text whose encoding is known, such as a subject. */
  text: string;
}

/** All that the judge weighs. */
export interface Evidence extends Surroundings {
  habit: Habit;
  words: Buffer[];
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

/** The words of a name, a byte in each character. */
export function wordsOf(name: Buffer): string[] {
  const words = name.toString('latin1', 0, NAME_BYTES).replace(EXTENSION, '').match(WORD) ?? [];
  return words.map((word) => word.slice(0, WORD_BYTES));
}

/** The different words of some names. A folder's name counts once, however many files it holds. */
export class WordSample {
  readonly words: Buffer[] = [];
  readonly #known = new Set<string>();
  readonly #highBytes = new Set<number>();
  #bytes = 0;
  #asciiWords = 0;

  /** Gives whether the sample grew. */
  add(name: Buffer): boolean {
    const before = this.words.length;
    for (const text of wordsOf(name)) {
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
