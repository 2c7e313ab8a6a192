import { ASCII_LETTER, ASCII_SIGN, costList, IMPOSSIBLE, type WordCost } from './costs.js';

const EDGE = 0;
/** A letter that the language does not have. */
const FOREIGN_LETTER = 17;
/** What follows such a letter, of which the statistics say nothing. */
const AFTER_FOREIGN = 4;
const CHANGE_OF_SCRIPT = 8;
const SIGN_INSIDE_WORD = 9;
const LONE_QUOTE = 4;
const SIGN_BEFORE_WORD = 5;
/** Two or three capitals may be initials, which follow no rule of the language. */
const INITIALS = 6;
/** Any letter may stand alone, and so one that does says little of its language. */
const LONE_LETTER = { latin: 9, other: 10.5 };
const SIGNS: [signs: RegExp, cost: number][] = [
  [/[_\\]/, ASCII_SIGN],
  [/[\0-\x7f]/, 9],
  [/[–’°№º€£]/, 8],
  [/[—‘“”„«»´ª§©®™…·×²½،؟׳״]/, 11],
  [/[±³¼¾µ¡¿¥¢•\xa0‚؛٠-٩๐-๙₪₫]/, 15],
  [/[\ufffd\p{C}\u2500-\u259f]/u, IMPOSSIBLE * 1.5],
  [/./su, 20],
];
/** These do stand between letters. */
const JOINER = /[\0-\x7f–’´\xa0״]/;
const QUOTE = /[‘’‚“”„«»´]/;
const OPENER = /[—‘“„«‚¡¿•]/;
/** The cost of a small letter and of a capital: at the start, after a small letter, after one capital, after more. */
const CASES = [
  [1, 1],
  [0, 8],
  [0.2, 3.5],
  [7, 0],
];

/** What a byte is in some charset. */
export interface Character {
  /** In lower case; empty for a sign. */
  letter: string;
  isLetter: boolean;
  hasCase: boolean;
  isCapital: boolean;
  signCost: number;
  /** What a sign costs more before a word in small letters, inside a word, and alone. */
  leadingCost: number;
  innerCost: number;
  loneCost: number;
}

const described = new Map<string, Character>();

export function characterOf(text: string): Character {
  let character = described.get(text);
  if (!character) {
    const isLetter = /(?![ºªµƒˆˇⁿ])[\p{L}\p{M}]/u.test(text);
    // Code page 864 has a character for each shape of an Arabic letter.
    const letter = isLetter ? (text >= '\ufb50' ? text.normalize('NFKC') : text).toLowerCase()[0] : '';
    character = {
      letter,
      isLetter,
      hasCase: text.toLowerCase() !== text.toUpperCase(),
      isCapital: text !== text.toLowerCase(),
      signCost: isLetter ? 0 : (SIGNS.find(([signs]) => signs.test(text))?.[1] ?? IMPOSSIBLE),
      leadingCost: isLetter || JOINER.test(text) || OPENER.test(text) ? 0 : SIGN_BEFORE_WORD,
      loneCost: QUOTE.test(text) ? LONE_QUOTE : 0,
      innerCost: isLetter || JOINER.test(text) ? 0 : SIGN_INSIDE_WORD,
    };
    described.set(text, character);
  }
  return character;
}

const SHARP_S = characterOf('ß');

/** What a word costs for its signs, its capitals and its changes of script. */
function shapeCost(word: Uint8Array, characters: Character[], indexes: Int8Array): number {
  let cost = 0;
  let last = EDGE;
  let caseState = 0;
  let wasGuest = false;
  for (let at = 0; at < word.length; at++) {
    const { isLetter, hasCase, isCapital, signCost, leadingCost, innerCost } = characters[word[at]];
    const index = indexes[word[at]];
    const isGuest = isLetter && index === EDGE;
    if (isLetter && isGuest !== wasGuest && (wasGuest || last !== EDGE)) cost += CHANGE_OF_SCRIPT;
    if (!isLetter && at + 1 < word.length && characters[word[at + 1]].isLetter)
      cost += last !== EDGE ? innerCost : characters[word[at + 1]].isCapital ? 0 : leadingCost;
    cost += isGuest ? ASCII_LETTER : signCost;
    if (hasCase && isLetter && !isGuest) {
      cost += CASES[caseState][isCapital ? 1 : 0];
      // ß has no capital, and stands among them.
      if (characters[word[at]] !== SHARP_S) caseState = !isCapital ? 1 : caseState < 2 ? 2 : 3;
    } else if (index === EDGE) caseState = 0;
    last = index;
    wasGuest = isGuest;
  }
  return cost;
}

/** The last shape, which the languages of one charset share if they have the same Latin letters. */
let shaped: { word?: Uint8Array; characters?: Character[]; latinLetters?: string; cost: number } = { cost: 0 };

/** The letters of a language, and how each follows each other. */
export class Alphabet {
  readonly letters: string;
  readonly isLatin: boolean;
  /** A row for each letter, of what may follow it. The first row and column are for a foreign letter. */
  readonly #pairCosts: Float32Array;
  readonly #width: number;

  /** @param letters a blank, which stands for the edge of a word, and then the letters */
  constructor({ letters, costs }: { letters: string; costs: string }) {
    this.letters = letters;
    this.isLatin = letters.includes('a');
    const stated = costList(costs);
    this.#width = letters.length + 1;
    this.#pairCosts = new Float32Array(this.#width ** 2).fill(AFTER_FOREIGN);
    for (let from = 0; from < this.#width; from++) {
      const row = stated.subarray((from - 1) * letters.length, from * letters.length);
      if (from > 0) this.#pairCosts.set(row, from * this.#width + 1);
      this.#pairCosts[from * this.#width] = FOREIGN_LETTER;
    }
    this.#pairCosts[this.#width + 1] = 0;
  }

  /** @param characters what each byte is in a charset */
  wordCost(characters: Character[]): WordCost {
    // Code page 866 lacks the і of Ukrainian and Belarusian, so their writers use the Latin one.
    const own = characters.map(({ letter }) => this.letters.indexOf(letter === 'i' && !this.isLatin ? 'і' : letter));
    // A letter of ASCII in another script parts words.
    const indexes = Int8Array.from(own, (index, byte) => (index < 0 && byte < 0x80 && !this.isLatin ? EDGE : index));
    const latinLetters = this.isLatin ? 'all' : this.letters.includes('і') ? 'i' : 'none';
    const loneLetter = this.isLatin ? LONE_LETTER.latin : LONE_LETTER.other;
    const isInitial = (byte: number): boolean => characters[byte].isCapital && indexes[byte] > EDGE;
    return (word) => {
      if (shaped.word !== word || shaped.characters !== characters || shaped.latinLetters !== latinLetters)
        shaped = { word, characters, latinLetters, cost: shapeCost(word, characters, indexes) };
      const cost = shaped.cost + this.#pairsCost(word, indexes);
      if (word.length === 1 && indexes[word[0]] > EDGE) return loneLetter + cost / 8;
      if (word.length === 1) return cost + characters[word[0]].loneCost;
      if (this.isLatin || word.length < 2 || word.length > 3 || !word.every(isInitial)) return cost;
      return Math.min(cost, this.#initialsCost(word, indexes));
    };
  }

  #pairsCost(word: Uint8Array, indexes: Int8Array): number {
    const costs = this.#pairCosts;
    const width = this.#width;
    let cost = 0;
    let row = (EDGE + 1) * width;
    for (let at = 0; at < word.length; at++) {
      const column = indexes[word[at]] + 1;
      cost += costs[row + column];
      row = column * width;
    }
    return cost + costs[row + EDGE + 1];
  }

  #initialsCost(word: Uint8Array, indexes: Int8Array): number {
    return word.reduce((sum, byte) => sum + this.#pairCosts[(EDGE + 1) * this.#width + indexes[byte] + 1], INITIALS);
  }
}
