import { ASCII_LETTER, ASCII_SIGN, IMPOSSIBLE, STEPS_IN_A_BIT, stepList, type Weigh } from './costs.js';

/** The first two rows and columns of an alphabet's table: for a letter that it lacks, and for the edge of a word. */
const [FOREIGN, EDGE] = [0, 1];
const BLANK = 0x20;
/** The letters of all narrow charsets are below this. */
const LAST_CODE = 0x1fff;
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
interface Character {
  /** That of the small letter, or of a blank for a sign. */
  code: number;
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

function characterOf(text: string): Character {
  let character = described.get(text);
  if (!character) {
    const isLetter = /(?![ºªµƒˆˇⁿ])[\p{L}\p{M}]/u.test(text);
    // Code page 864 has a character for each shape of an Arabic letter.
    const code = isLetter ? (text >= '\ufb50' ? text.normalize('NFKC') : text).toLowerCase().charCodeAt(0) : BLANK;
    character = {
      code: Math.min(code, LAST_CODE),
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
function shapeCost(word: Uint8Array, characters: Character[], columns: Uint8Array): number {
  let cost = 0;
  let last = EDGE;
  let caseState = 0;
  let wasGuest = false;
  for (let at = 0; at < word.length; at++) {
    const { isLetter, hasCase, isCapital, signCost, leadingCost, innerCost } = characters[word[at]];
    const index = columns[word[at]];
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

/** The letters of a language, and how each follows each other. */
export class Alphabet {
  readonly letters: string;
  readonly isLatin: boolean;
  /** Which Latin letters it has. Alphabets that agree in this find the same shape in a word. */
  readonly latinLetters: 'all' | 'i' | 'none';
  /** Each letter's row and column, by its code. */
  readonly columns = new Uint8Array(LAST_CODE + 1);
  /** A row for each letter, of what may follow it. */
  readonly steps: Uint8Array;
  readonly width: number;

  /** @param letters a blank, which stands for the edge of a word, and then the letters */
  constructor({ letters, costs }: { letters: string; costs: string }) {
    const { length } = letters;
    this.letters = letters;
    this.isLatin = letters.includes('a');
    this.latinLetters = this.isLatin ? 'all' : letters.includes('і') ? 'i' : 'none';
    // A letter of ASCII in another script parts words.
    if (!this.isLatin) this.columns.fill(EDGE, 0, 0x80);
    const stated = stepList(costs, length ** 2);
    this.width = length + 1;
    this.steps = new Uint8Array(this.width ** 2).fill(AFTER_FOREIGN * STEPS_IN_A_BIT);
    this.steps[FOREIGN] = FOREIGN_LETTER * STEPS_IN_A_BIT;
    for (let at = 0; at < length; at++) {
      this.columns[letters.charCodeAt(at)] = EDGE + at;
      const row = (EDGE + at) * this.width;
      this.steps[row + FOREIGN] = FOREIGN_LETTER * STEPS_IN_A_BIT;
      this.steps.set(stated.subarray(at * length, (at + 1) * length), row + EDGE);
    }
    this.steps[EDGE * this.width + EDGE] = 0;
    // Code page 866 lacks the і of Ukrainian and Belarusian, so their writers use the Latin one.
    if (this.latinLetters === 'i') this.columns['i'.charCodeAt(0)] = EDGE + letters.indexOf('і');
  }

  /** Corrects the `cost` of a word of three letters at most, which may be a lone letter or initials. */
  shortWordCost(word: Uint8Array, characters: Character[], cost: number): number {
    if (word.length === 1) {
      const { code, loneCost } = characters[word[0]];
      return this.columns[code] > EDGE ? LONE_LETTER[this.isLatin ? 'latin' : 'other'] + cost / 8 : cost + loneCost;
    }
    if (this.isLatin) return cost;
    let asInitials = INITIALS;
    for (const byte of word) {
      const { code, isCapital } = characters[byte];
      if (!isCapital || this.columns[code] <= EDGE) return cost;
      asInitials += this.steps[EDGE * this.width + this.columns[code]] / STEPS_IN_A_BIT;
    }
    return Math.min(cost, asInitials);
  }
}

function pairsCost(word: Uint8Array, columns: Uint8Array, { steps, width }: Alphabet): number {
  let sum = 0;
  let row = EDGE * width;
  for (let at = 0; at < word.length; at++) {
    const column = columns[word[at]];
    sum += steps[row + column];
    row = column * width;
  }
  return (sum + steps[row + EDGE]) / STEPS_IN_A_BIT;
}

/** @param table the character that each byte is in a charset */
export function narrowWeigher(table: string, alphabets: Alphabet[]): Weigh {
  const characters = table.split('').map(characterOf);
  const columnsOfBytes = alphabets.map(({ columns }) => new Uint8Array(characters.map(({ code }) => columns[code])));
  const hasNewShape = alphabets.map(({ latinLetters }, at) => latinLetters !== alphabets[at - 1]?.latinLetters);
  return (word, costs, first) => {
    for (let at = 0, shape = 0; at < alphabets.length; at++) {
      if (hasNewShape[at]) shape = shapeCost(word, characters, columnsOfBytes[at]);
      const cost = shape + pairsCost(word, columnsOfBytes[at], alphabets[at]);
      costs[first + at] = word.length > 3 ? cost : alphabets[at].shortWordCost(word, characters, cost);
    }
  };
}
