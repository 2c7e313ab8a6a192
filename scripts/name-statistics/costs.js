// The forms written here are described in src/codecs/text/judge/costs.ts.
import iconv from 'iconv-lite';

const NO_COST = 58;
const MOST_BITS = 30;
const RAREST_LETTER = 1 / 20_000;
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
/** A program's messages repeat a few words very often. */
const weightOf = (count) => Math.sqrt(count);

function written(chances) {
  const costs = chances.map((chance) => NO_COST + Math.round(2 * Math.min(MOST_BITS, -Math.log2(chance))));
  return String.fromCharCode(...costs).replace(/(.)\1{2,}/g, (run, cost) => cost + run.length);
}

function sharesOfCharacters(words) {
  const weights = new Map();
  for (const [word, count] of words) {
    for (const character of word) weights.set(character, (weights.get(character) ?? 0) + weightOf(count));
  }
  const total = sum([...weights.values()]);
  return new Map([...weights].map(([character, weight]) => [character, weight / total]));
}

/** The chance of each letter after each other. A blank stands for the edge of a word. */
export function letterCosts(words) {
  const common = [...sharesOfCharacters(words)].filter(([, share]) => share > RAREST_LETTER);
  const letters = [' ', ...common.map(([letter]) => letter).sort()];
  const pairs = letters.map(() => letters.map(() => 0));
  for (const [word, count] of words) {
    const indexes = [...` ${word} `].map((letter) => letters.indexOf(letter));
    if (indexes.includes(-1)) continue;
    for (let at = 1; at < indexes.length; at++) pairs[indexes[at - 1]][indexes[at]] += weightOf(count);
  }
  const totals = pairs.map(sum);
  const total = sum(totals);
  // Names hold abbreviations and surnames, so some chance is left for any letter anywhere.
  const chances = pairs.flatMap((row, first) => {
    const trust = (0.98 * totals[first]) / (totals[first] + 20);
    return row.map(
      (weight, second) => (trust * weight) / (totals[first] || 1) + ((1 - trust) * totals[second]) / total,
    );
  });
  return { letters: letters.join(''), costs: written(chances) };
}

const between = (from, to) => (code) => code >= from && code <= to;
const inGrid = (from, to) => (code) => between(from, to)(code) && (code & 0xff) > 0xa0;
const PUNCTUATION = /[　、。・，．：！？（）［］「」『』【】《》〈〉“”‘’～〜－＿＆＋—–…·※★☆○●◎■□◆①-⑩Ⅰ-Ⅴ々ヶ㈱㈜№０-９]/;

/**
 * Each standard sorts its characters into the common and the rare, which speaks for those that no text here has.
 * A row is a share of all chance, and the test of the characters that divide it evenly.
 */
const JAPANESE = [
  [0.1, (_, character) => between(0x889f, 0x9872)(codeOf(character, 'shiftjis'))],
  [0.02, (_, character) => /[ｦ-ﾟ]/.test(character)],
  [0.01, (_, character) => /[ぁ-ヶ]/.test(character)],
];
const TIERS = {
  shiftjis: JAPANESE,
  eucjp: JAPANESE,
  gb18030: [
    [0.1, inGrid(0xb0a1, 0xd7f9)],
    [0.004, inGrid(0xd8a1, 0xf7fe)],
  ],
  big5: [[0.1, between(0xa440, 0xc67e)]],
  cp949: [
    [0.04, inGrid(0xb0a1, 0xc8fe)],
    [0.004, inGrid(0xcaa1, 0xfdfe)],
  ],
};
const EVERYWHERE = [
  [0.03, (_, character) => PUNCTUATION.test(character)],
  [0.003, (_, character) => /[Ａ-Ｚａ-ｚ]/.test(character)],
  [0.004, () => true],
];

function codeOf(character, charset) {
  return iconv.encode(character, charset).reduce((code, byte) => code * 256 + byte, 0);
}

/** @param sources the shares of the characters in some texts, each with the weight of those texts */
function costsOfCharset(charset, sources) {
  const codes = Array.from({ length: 0x8000 }, (_, index) => 0x8000 + index);
  const characters = codes.map((code) => {
    const text = iconv.decode(Buffer.from(code & 0xff ? [code >> 8, code & 0xff] : [code >> 8]), charset);
    return text.length === 1 && !/[\ufffd\p{C}]/u.test(text) ? text : '';
  });
  const chances = characters.map((character) =>
    sum(sources.map(([weight, shares]) => weight * (shares.get(character) ?? 0))),
  );
  for (const [share, test] of [...TIERS[charset], ...EVERYWHERE]) {
    const members = codes.filter((code) => characters[code - 0x8000] && test(code, characters[code - 0x8000]));
    for (const code of members) chances[code - 0x8000] += share / members.length;
  }
  return written(chances);
}

/** The chance of each character of the East Asian charsets, by its bytes. */
export function wideCosts(words) {
  const [ja, ko, hans, hant] = [words.ja, words.ko, words.hans, words.hant].map(sharesOfCharacters);
  // Names are mostly nouns, and so have more kanji than sentences do, among them many that Chinese uses too.
  const kanji = new Map([...ja].filter(([character]) => /\p{sc=Han}/u.test(character)));
  const japanese = [
    [0.5, ja],
    [0.8, kanji],
    [0.03, hans],
    [0.03, hant],
  ];
  return {
    shiftjis: costsOfCharset('shiftjis', japanese),
    eucjp: costsOfCharset('eucjp', japanese),
    gb18030: costsOfCharset('gb18030', [
      [0.83, hans],
      [0.02, hant],
      [0.005, ja],
    ]),
    big5: costsOfCharset('big5', [[0.86, hant]]),
    cp949: costsOfCharset('cp949', [[0.92, ko]]),
  };
}
