import { isAscii } from '#platform/bytes';
import { breathe, overdue } from '../../../io/pacing.js';
import { allCharsets, type Charsets } from '../charsets.js';
import { type Evidence, wordsOf } from '../evidence.js';
import { canonical, isDoubleByte } from '../labels.js';
import { priorCosts } from './priors.js';
import { allReadings, type Readings } from './readings.js';

/** Names mix languages: an English word is common anywhere, and one of a neighbour's is not rare. */
const ENGLISH_WORD = 2;
const BORROWED_WORD = 9;
/** By this much a name must be likelier in another charset than its container's, as when two systems added files. */
const STRAY_NAME = 14;

/** Finds the charset in which one container's names are likeliest, by the statistics of letters in each language. */
export class Judge {
  readonly #charsets: Charsets;
  readonly #readings: Readings;
  /** What the words so far cost in each reading, by charset. */
  readonly #totals: number[][];
  /** Words of ASCII read the same in every charset, but they tell the language. */
  readonly #asciiTotals: number[];
  /** The least that each word costs in each charset, and the least that each charset costs of itself. */
  readonly #wordCosts = new Map<string, number[]>();
  #priors: number[] = [];
  #weighedWords = 0;

  constructor(charsets: Charsets, readings: Readings) {
    this.#charsets = charsets;
    this.#readings = readings;
    this.#totals = readings.byCharset.map((group) => group.map(() => 0));
    this.#asciiTotals = readings.languages.map(() => 0);
  }

  /** The canonical name of the charset. Its tables are loaded, so decoding will not stall. */
  async verdict(evidence: Evidence): Promise<string> {
    while (this.#weighedWords < evidence.words.length) {
      this.#weigh(evidence.words[this.#weighedWords++]);
      if (overdue()) await breathe();
    }
    const ranked = [...this.#unlisted(evidence), ...this.#ranked(evidence)];
    let verdict = ranked[0];
    for (const charset of evidence.twins.length > 0 ? ranked : []) {
      if (overdue()) await breathe();
      if (!evidence.twins.every(([bytes, text]) => this.#reads(bytes, charset, text))) continue;
      verdict = charset;
      break;
    }
    if (overdue()) await breathe();
    this.#charsets.knows(verdict);
    if (overdue()) await breathe();
    return verdict;
  }

  /** The charset of one name: the verdict, unless the name's own words are plainly in another. */
  charsetOf(name: Buffer, verdict: string): string {
    const { byCharset } = this.#readings;
    const costs = [...this.#priors];
    const usual = byCharset.findIndex(([{ charset }]) => charset === verdict);
    if (usual < 0) return verdict;
    costs[usual] = Math.min(...costs) - STRAY_NAME;
    for (const word of new Set(wordsOf(name))) {
      const known = this.#wordCosts.get(word);
      if (known) for (let at = 0; at < costs.length; at++) costs[at] += known[at];
    }
    return byCharset[costs.indexOf(Math.min(...costs))][0].charset;
  }

  #reads(bytes: Buffer, charset: string, text: string): boolean {
    // The lengths rule out most charsets without their tables.
    return isDoubleByte(charset) === text.length < bytes.length && this.#charsets.decodeAs(bytes, charset) === text;
  }

  /** A stated charset of which there are no statistics is believed if it makes letters of the names. */
  #unlisted({ charsets, words }: Evidence): string[] {
    return charsets.map(canonical).filter((charset) => {
      if (/^(iso2022|hz)/.test(charset) || this.#readings.byCharset.some(([first]) => first.charset === charset))
        return false;
      return /^[ -~\p{L}\p{M}]+$/u.test(this.#charsets.decodeAs(Buffer.concat(words), charset) ?? '');
    });
  }

  #ranked(evidence: Evidence): string[] {
    const priorOf = priorCosts(evidence, this.#readings.languages);
    this.#priors = this.#readings.byCharset.map((group) => Math.min(...group.map(priorOf)));
    const scores = this.#readings.byCharset.map((group, at) => {
      const costs = group.map(
        (reading, index) => priorOf(reading) + this.#totals[at][index] + this.#asciiTotals[reading.language.index],
      );
      return { charset: group[0].charset, cost: Math.min(...costs) };
    });
    return scores.sort((a, b) => a.cost - b.cost).map(({ charset }) => charset);
  }

  #weigh(word: Buffer): void {
    const { byCharset, languages } = this.#readings;
    if (isAscii(word)) {
      const costs = languages.map(({ asciiCost }) => asciiCost?.(word) ?? Number.POSITIVE_INFINITY);
      const english = costs[languages.findIndex(({ tag }) => tag === 'en')];
      add(this.#asciiTotals, costs, english + ENGLISH_WORD);
      return;
    }
    const least = byCharset.map((group, at) => {
      const costs = group.map(({ wordCost }) => wordCost(word));
      add(this.#totals[at], costs);
      return Math.min(...costs);
    });
    this.#wordCosts.set(word.toString('latin1'), least);
  }
}

/** Adds what a word costs in each language, which is at most a little more than it costs in any other. */
function add(totals: number[], costs: number[], most = Number.POSITIVE_INFINITY): void {
  const borrowed = Math.min(most, Math.min(...costs) + BORROWED_WORD);
  for (let index = 0; index < costs.length; index++) totals[index] += Math.min(costs[index], borrowed);
}

export async function loadJudges(): Promise<() => Judge> {
  const charsets = await allCharsets();
  const readings = await allReadings(charsets);
  return () => new Judge(charsets, readings);
}
