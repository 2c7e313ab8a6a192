import { ASCII_LETTER, ASCII_SIGN, IMPOSSIBLE, isAsciiLetter, STEPS_IN_A_BIT, stepList, type Weigh } from './costs.js';

const WORD = 2.5;
/** `A社` and `PDF文件` are common, but a small letter beside a wide character mostly means a misread accent. */
const BESIDE_CAPITAL = 3;
const BESIDE_SMALL_LETTER = 6;
/** Half-width katakana come in runs: the first is dearer than their share says, and the others cheaper. */
const FIRST_KATAKANA = 2;
const NEXT_KATAKANA = -5;

type Kind = 'edge' | 'capital' | 'small' | 'wide' | 'katakana';

const contact = (letter: Kind): number =>
  letter === 'capital' ? BESIDE_CAPITAL : letter === 'small' ? BESIDE_SMALL_LETTER : 0;

/**
 * For the charsets of East Asia. It goes by bytes, so that their large tables need not be loaded.
 * @param written the cost of every two bytes from 0x8000 on; a second byte of zero stands for the first alone
 */
export function wideWeigher(written: string): Weigh {
  const steps = stepList(written, 0x8000);
  const costAt = (pair: number): number => steps[pair] / STEPS_IN_A_BIT;
  return (word, wordCosts, first) => {
    let cost = WORD;
    let last: Kind = 'edge';
    for (let at = 0; at < word.length; at++) {
      const byte = word[at];
      const row = (byte - 0x80) << 8;
      let kind: Kind = 'wide';
      if (byte < 0x80) {
        kind = !isAsciiLetter(byte) ? 'edge' : byte < 0x60 ? 'capital' : 'small';
        cost += kind === 'edge' ? ASCII_SIGN : ASCII_LETTER;
        if (last === 'wide' || last === 'katakana') cost += contact(kind);
      } else if (byte > 0xa0 && costAt(row) < IMPOSSIBLE) {
        kind = 'katakana';
        cost += costAt(row) + contact(last) + (last === kind ? NEXT_KATAKANA : FIRST_KATAKANA);
      } else cost += contact(last) + (++at < word.length ? costAt(row + word[at]) : IMPOSSIBLE);
      last = kind;
    }
    wordCosts[first] = cost;
  };
}
