import { breathe, overdue } from '../../../io/pacing.js';
import type { Charsets } from '../charsets.js';
import { Alphabet, narrowWeigher } from './alphabet.js';
import type { Weigh } from './costs.js';
import { REGIONS, type Region } from './regions.js';
import statistics from './statistics.json' with { type: 'json' };
import { wideWeigher } from './wide.js';

const ALL_BYTES = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
const WIDE_COSTS: Record<string, string | undefined> = statistics.wide;
const WIDE_SCRIPTS: Record<string, RegExp> = {
  ja: /[\u3040-\u30ff\u4e00-\u9fff]/,
  ko: /[\uac00-\ud7a3]/,
  zh: /[\u4e00-\u9fff]/,
};

const ALPHABETS = new Map(Object.entries(statistics.alphabets).map(([tag, stored]) => [tag, new Alphabet(stored)]));

export const hasLetter = (tag: string, letter: string): boolean =>
  ALPHABETS.get(tag)?.letters.includes(letter) ?? WIDE_SCRIPTS[tag].test(letter);

/** One way to read names: in this charset and this language. */
export interface Reading {
  charset: string;
  language: string;
  region: Region;
}

export interface Readings {
  /** Those of one charset stand together. */
  all: Reading[];
  /** A cost of nothing for each, to copy. It is -0 so that V8 stores fractions in the copies without converting them. */
  zeros: number[];
  /** Each with its stretch of `all`. */
  charsets: { name: string; start: number; end: number; weigh: Weigh }[];
  /** Only languages in the Latin script have words of ASCII. `places` has each reading's among them, or -1. */
  ascii: { weigh: Weigh; places: number[]; english: number };
}

export async function allReadings(tables: Charsets): Promise<Readings> {
  function weigherOf(charset: string, languages: string[]): Weigh {
    const wide = WIDE_COSTS[charset];
    if (wide) return wideWeigher(wide);
    const alphabets = languages.flatMap((tag) => ALPHABETS.get(tag) ?? []);
    return narrowWeigher(tables.decodeAs(ALL_BYTES, charset) ?? '', alphabets);
  }

  const byCharset = new Map<string, Reading[]>();
  for (const region of REGIONS)
    for (const charset of new Set([region.oem, region.ansi, ...Object.keys(region.others ?? {})])) {
      const readings = Object.keys(region.languages).map((language) => ({ charset, language, region }));
      byCharset.set(charset, [...(byCharset.get(charset) ?? []), ...readings]);
    }
  const all: Reading[] = [];
  const charsets: Readings['charsets'] = [];
  for (const [name, readings] of byCharset) {
    if (overdue()) await breathe();
    const languages = readings.map(({ language }) => language);
    charsets.push({ name, start: all.length, end: all.push(...readings), weigh: weigherOf(name, languages) });
  }
  const latin = [...new Set(all.map(({ language }) => language))].filter((tag) => ALPHABETS.get(tag)?.isLatin);
  const places = all.map(({ language }) => latin.indexOf(language));
  const ascii = { weigh: weigherOf('windows1252', latin), places, english: latin.indexOf('en') };
  return { all, zeros: Array.from(all, () => -0), charsets, ascii };
}
