import { breathe, overdue } from '../../../io/pacing.js';
import type { Charsets } from '../charsets.js';
import { Alphabet, type Character, characterOf } from './alphabet.js';
import type { WordCost } from './costs.js';
import { REGIONS, type Region } from './regions.js';
import statistics from './statistics.json' with { type: 'json' };
import { wideWordCost } from './wide.js';

const ALL_BYTES = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
const WIDE_COSTS: Record<string, string | undefined> = statistics.wide;
const WIDE_SCRIPTS: Record<string, RegExp> = {
  ja: /[\u3040-\u30ff\u4e00-\u9fff]/,
  ko: /[\uac00-\ud7a3]/,
  zh: /[\u4e00-\u9fff]/,
};

export interface Language {
  tag: string;
  /** Its place among all languages. */
  index: number;
  hasLetter(letter: string): boolean;
  /** Only languages in the Latin script have words of ASCII. */
  asciiCost: WordCost | undefined;
}

/** One way to read names: in this charset and this language. */
export interface Reading {
  charset: string;
  language: Language;
  region: Region;
  wordCost: WordCost;
}

export interface Readings {
  languages: Language[];
  byCharset: Reading[][];
  /** The same, in one row. */
  all: Reading[];
}

export async function allReadings(charsets: Charsets): Promise<Readings> {
  const alphabets = new Map(Object.entries(statistics.alphabets).map(([tag, stored]) => [tag, new Alphabet(stored)]));
  const tables = new Map<string, Character[]>();
  function charactersOf(charset: string): Character[] {
    const table = tables.get(charset) ?? Array.from(charsets.decodeAs(ALL_BYTES, charset) ?? '', characterOf);
    tables.set(charset, table);
    return table;
  }

  const languages: Language[] = [];
  const readings = new Map<string, Reading[]>();
  for (const region of REGIONS) {
    for (const tag of Object.keys(region.languages)) {
      if (overdue()) await breathe();
      const alphabet = alphabets.get(tag);
      const language: Language = {
        tag,
        index: languages.length,
        hasLetter: (letter) => alphabet?.letters.includes(letter) ?? WIDE_SCRIPTS[tag].test(letter),
        asciiCost: alphabet?.isLatin ? alphabet.wordCost(charactersOf('windows1252')) : undefined,
      };
      languages.push(language);
      for (const charset of new Set([region.oem, region.ansi, ...Object.keys(region.others ?? {})])) {
        const wordCost = alphabet?.wordCost(charactersOf(charset)) ?? wideWordCost(WIDE_COSTS[charset] ?? '');
        readings.set(charset, [...(readings.get(charset) ?? []), { charset, language, region, wordCost }]);
      }
    }
  }
  const byCharset = [...readings.values()];
  return { languages, byCharset, all: byCharset.flat() };
}
