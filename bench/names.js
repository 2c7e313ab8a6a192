// How often names of no stated encoding come out right. The words in name-words.json took no part in the statistics.
import { execFileSync } from 'node:child_process';
import iconv from 'iconv-lite';
import { MimeExpander } from 'mime-expander';
import { concat, zip } from '../test/support/build.js';
import { judged, median, printTable } from './measure.js';
import WORDS from './name-words.json' with { type: 'json' };

const TRIALS = 200;
const MOST_STALL_MILLISECONDS = 100;
/** The code pages of DOS and of Windows, and their languages. */
export const CODE_PAGES = [
  [850, 1252, 'ca da de es fi fr is it nb nl pt sv'],
  [852, 1250, 'cs hr hu pl ro sk sl sq'],
  [857, 1254, 'tr'],
  [775, 1257, 'et lt lv'],
  [1258, 1258, 'vi'],
  [866, 1251, 'be bg ru uk'],
  [855, 1251, 'mk sr'],
  [737, 1253, 'el'],
  [862, 1255, 'he'],
  [720, 1256, 'ar fa'],
  [874, 874, 'th'],
  [932, 932, 'ja'],
  [936, 936, 'zh-hans'],
  [950, 950, 'zh-hant'],
  [949, 949, 'ko'],
];
const ENDINGS = ['', '', '', '', ' 2026', '_01', ' (2)', ' final', '-v2'];
const EXTENSIONS = ['.pdf', '.txt', '.doc', '.xls', '.jpg'];

/** Makes names of one to three words, each with a letter outside ASCII. The same ones come in every run. */
export function nameMaker(words, language, charset) {
  let state = 1;
  const pick = (choices) => {
    state = (state * 48271) % 2147483647;
    return choices[state % choices.length];
  };
  const fits = (text) => iconv.decode(iconv.encode(text, charset), charset) === text;
  const usable = words.split(' ').filter(fits);
  const marked = usable.filter((word) => /[^a-z]/.test(word));
  const capital = (text) => text.toLocaleUpperCase(language);
  const titled = (text) => capital(text[0]) + text.slice(1);
  const cases = [titled, titled, titled, titled, (text) => text, (text) => text, capital];
  return function next() {
    const chosen = Array.from({ length: pick([0, 1, 2]) }, () => pick(usable));
    chosen.splice(pick([0, chosen.length]), 0, pick(marked));
    const gap = /^(ja|zh|th)/.test(language) ? '' : pick([' ', ' ', '_', '-']);
    const name = pick(cases)(chosen.join(gap)) + pick(ENDINGS) + pick(EXTENSIONS);
    return fits(name) && Buffer.byteLength(name) > name.length ? name : next();
  };
}

export const asZip = (names) => zip(names.map((name) => ({ name, content: 'x', method: 0 })));

export function asMail(names, charset = 'us-ascii') {
  const parts = names.flatMap((name) => ['--b\r\nContent-Type: application/pdf; name="', name, '"\r\n\r\nx\r\n']);
  const head = 'From: a@example.com\r\nMIME-Version: 1.0\r\nContent-Type: multipart/mixed; boundary=b\r\n\r\n';
  return concat(head, `--b\r\nContent-Type: text/plain; charset=${charset}\r\n\r\nx\r\n`, ...parts, '--b--\r\n');
}

/** The share of containers in which every name is right. */
export async function shareRight({ nextName, charset, count, pack, trials = TRIALS, expander = new MimeExpander() }) {
  let right = 0;
  for (let trial = 0; trial < trials; trial++) {
    const names = Array.from({ length: count }, nextName);
    const found = [];
    for await (const part of expander.parts(pack(names.map((name) => iconv.encode(name, charset))))) {
      if (part.originalName) found.push(part.originalName);
    }
    if (found.join() === names.join()) right++;
  }
  return right / trials;
}

function firstStall() {
  const input = asZip([iconv.encode('项目计划书.pdf', 'gbk')]).toString('hex');
  const script = `
    import { MimeExpander } from 'mime-expander';
    import { longestStall } from './bench/measure.js';
    const walk = async () => { for await (const _ of new MimeExpander().parts(Buffer.from('${input}', 'hex'))); };
    console.log(await longestStall(walk));`;
  const cwd = new URL('..', import.meta.url);
  return Number(execFileSync(process.execPath, ['--input-type=module', '-e', script], { cwd }));
}

export async function measureNames() {
  const languageNames = new Intl.DisplayNames('en', { type: 'language' });
  const rows = [];
  for (const [oem, ansi, languages] of CODE_PAGES) {
    const trials = [
      [oem, 1, asZip],
      [oem, 5, asZip],
      [ansi, 1, asZip],
      [ansi, 5, asZip],
      [ansi, 1, asMail],
      [ansi, 1, (names) => asMail(names, `cp${ansi}`)],
    ];
    for (const language of languages.split(' ')) {
      const shares = [];
      for (const [codePage, count, pack] of trials) {
        const charset = `cp${codePage}`;
        shares.push(
          await shareRight({ nextName: nameMaker(WORDS[language], language, charset), charset, count, pack }),
        );
      }
      rows.push([languageNames.of(language), [...new Set([oem, ansi])].join(', '), ...shares]);
    }
  }
  const columns = rows[0].slice(2).map((_, at) => rows.map((row) => row[at + 2]));
  const means = columns.map((shares) => shares.reduce((sum, share) => sum + share) / shares.length);
  const worst = columns.map((shares) => Math.min(...shares));
  const percent = (cell) => (typeof cell === 'number' ? (cell * 100).toFixed(1) : cell);
  printTable(
    ['language', 'code pages', 'OEM, 1', 'OEM, 5', 'ANSI, 1', 'ANSI, 5', 'mail', 'mail with a charset'],
    [...rows, ['mean', '', ...means], ['worst', '', ...worst]].map((row) => row.map(percent)),
  );
  const stall = median(Array.from({ length: 5 }, firstStall));
  console.log(`The first judgement stalls for ${judged(`${stall.toFixed(0)} ms`, stall < MOST_STALL_MILLISECONDS)}.\n`);
}
