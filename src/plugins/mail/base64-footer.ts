import { KIB } from '../../io/limits.js';

const [OTHER, LOWER, UPPER, NUMBER] = [0, 1, 2, 3];
const CLASSES = Uint8Array.from({ length: 256 }, (_, byte) => {
  const character = String.fromCharCode(byte);
  return [/[a-z]/, /[A-Z]/, /[\d+/]/].findIndex((pattern) => pattern.test(character)) + 1;
});
const PADDING = 0x3d;
/** What follows a word in prose, an address or a URL. */
const PROSE_MARKS = [...' .,:@'].map((mark) => mark.charCodeAt(0));
const LONGEST_FOOTER = 8 * KIB;
const LONGEST_WORD = 72;
const MOST_ODD_PAIRS = 150;

/**
 * Judges the text under base64 data. Mailing lists put a footer there, which may be skipped, but readers that ignore
 * all marks would decode it, so data there must be reported. Data shows by a capital or a number straight after a
 * letter, which happens at three digits in ten, and in prose at fewer than one in twenty.
 */
export class Footer {
  #digits = 0;
  #oddPairs = 0;
  #word = 0;
  #longestWord = 0;
  #last = OTHER;
  #hasProse = false;
  /** The equals signs since the last digit. */
  #padding = 0;

  get isData(): boolean {
    // A few digits are too few to count, but they end with their padding.
    if (!this.#hasProse && this.#digits > 1 && (this.#padding === 1 || this.#padding === 2)) return true;
    if (this.#digits > LONGEST_FOOTER || this.#longestWord > LONGEST_WORD) return true;
    return this.#oddPairs > MOST_ODD_PAIRS || (this.#oddPairs > 1 && this.#oddPairs * 7 > this.#digits);
  }

  see(text: Buffer): void {
    for (let at = 0; at < text.length && this.#digits <= LONGEST_FOOTER; at++) {
      const kind = CLASSES[text[at]];
      const last = this.#last;
      this.#last = kind;
      this.#word = kind === OTHER || text[at] === 0x2f ? 0 : this.#word + 1;
      if (kind === OTHER) {
        if (text[at] === PADDING) this.#padding++;
        this.#hasProse ||= last !== OTHER && PROSE_MARKS.includes(text[at]);
        continue;
      }
      this.#padding = 0;
      this.#digits++;
      this.#longestWord = Math.max(this.#longestWord, this.#word);
      if (kind === NUMBER ? last === LOWER || last === UPPER : kind === UPPER && last === LOWER) this.#oddPairs++;
    }
  }
}
