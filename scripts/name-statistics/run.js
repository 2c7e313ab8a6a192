// Writes the statistics by which names are judged, and the words on which bench/names.js measures the result.
//
//   apt-get download unicode-cldr-core 'libreoffice-l10n-*' 'firefox-esr-l10n-*'
//   for deb in *.deb; do dpkg-deb -x "$deb" ROOT; done
//   node scripts/name-statistics/run.js ROOT [FILE for the words to tune on]
import { writeFileSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { textsOf } from './corpus.js';
import { letterCosts, wideCosts } from './costs.js';

const LANGUAGES = {
  Latin: 'en af az ca cs da de es et eu fi fr gl hr hu is it lt lv nb nl pl pt ro sk sl sq sv tr vi',
  Cyrillic: 'be bg mk ru sr uk',
  Greek: 'el',
  Hebrew: 'he',
  Arabic: 'ar fa ur',
  Thai: 'th',
  Hangul: 'ko',
  Han: 'ja zh-hans zh-hant',
};
const MEASURED_WORDS = 120;
const TUNING_WORDS = 600;
const [root, tuningFile] = process.argv.slice(2);

/** A tenth of all words is kept for measuring and a tenth for tuning by hand. Neither is counted. */
const useOf = (word) => ['measuring', 'tuning'][crc32(word) % 10] ?? 'counting';

/** As Windows spells what its code pages lack. Code page 1258 has most tones only as marks of their own. */
function respelt(text, language) {
  const plain = text.replace(/[șțیə]/g, (letter) => ({ ș: 'ş', ț: 'ţ', ی: 'ي', ə: 'ä' })[letter]);
  if (language !== 'vi') return plain;
  return plain.replace(/[^ -~àáèéíóùú]/g, (letter) => {
    const [tone = ''] = /[\u0300\u0301\u0303\u0309\u0323]/.exec(letter.normalize('NFD')) ?? [];
    return letter.normalize('NFD').replace(tone, '').normalize() + tone;
  });
}

/** How often each run of letters occurs, by what it is used for. */
function wordsOf(language, script, english) {
  const letters = script === 'Han' ? '\\p{sc=Han}\\p{sc=Hira}\\p{sc=Kana}ー' : `\\p{sc=${script}}\\p{M}`;
  const runs = new RegExp(`[[${letters}]&&[\\p{L}\\p{M}]]+`, 'gv');
  const segmenter =
    script === 'Han' || script === 'Thai' ? new Intl.Segmenter(language, { granularity: 'word' }) : null;
  const words = { counting: new Map(), measuring: new Map(), tuning: new Map() };
  const add = (use, word) => word && words[use].set(word, (words[use].get(word) ?? 0) + 1);
  for (const text of textsOf(root, language)) {
    const lower = text.normalize().replaceAll('İ', 'i').toLocaleLowerCase(language);
    for (const run of respelt(lower, language).match(runs) ?? []) {
      // Translators leave words in English.
      if (run.length > 3 && english?.has(run)) continue;
      let counted = '';
      for (const word of segmenter ? Array.from(segmenter.segment(run), ({ segment }) => segment) : [run]) {
        if (word.length < (script === 'Han' || script === 'Hangul' ? 2 : 3) || useOf(word) === 'counting') {
          counted += word;
          continue;
        }
        add(useOf(word), word);
        add('counting', counted);
        counted = '';
      }
      add('counting', counted);
    }
  }
  return words;
}

/** A choice that is the same in every run, among the words that are no slip of one translator. */
function chosen(counts, most) {
  const words = [...counts].filter(([, count]) => count > 1).map(([word]) => word);
  return words
    .sort((a, b) => crc32(`${a}.`) - crc32(`${b}.`))
    .slice(0, most)
    .join(' ');
}

const all = {};
for (const [script, languages] of Object.entries(LANGUAGES)) {
  for (const language of languages.split(' ')) {
    const english = all.en && new Set(Object.values(all.en).flatMap((counts) => [...counts.keys()]));
    all[language] = { ...wordsOf(language, script, english) };
  }
}

const isWide = (language) => /^(ja|ko|zh)/.test(language);
const byLanguage = (languages, of) => Object.fromEntries(languages.map((language) => [language, of(all[language])]));
const write = (path, value) => writeFileSync(path, `${JSON.stringify(value, null, 2)}\n`);
const counted = (language) => all[language].counting;
const languages = Object.keys(all);

write(new URL('../../src/codecs/text/judge/statistics.json', import.meta.url), {
  alphabets: byLanguage(
    languages.filter((language) => !isWide(language)),
    ({ counting }) => letterCosts(counting),
  ),
  wide: wideCosts({ ja: counted('ja'), ko: counted('ko'), hans: counted('zh-hans'), hant: counted('zh-hant') }),
});
write(
  new URL('../../bench/name-words.json', import.meta.url),
  byLanguage(languages.slice(1), ({ measuring }) => chosen(measuring, MEASURED_WORDS)),
);
if (tuningFile)
  write(
    tuningFile,
    byLanguage(languages.slice(1), ({ tuning }) => chosen(tuning, TUNING_WORDS)),
  );
