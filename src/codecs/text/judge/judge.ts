import { isAscii } from '#platform/bytes';
import { BoundedMap } from '../../../io/bounded-map.js';
import { KIB } from '../../../io/limits.js';
import { breathe, overdue } from '../../../io/pacing.js';
import type { Work } from '../../../io/work.js';
import { allCharsets, type Charsets } from '../charsets.js';
import { type Evidence, wordsOf } from '../evidence.js';
import { canonical, isDoubleByte, isStateful } from '../labels.js';
import { priorCosts } from './priors.js';
import { allReadings, type Readings } from './readings.js';

/** Names mix languages: an English word is common anywhere, and one of a neighbour's is not rare. */
const ENGLISH_WORD = 2;
const BORROWED_WORD = 9;
/** By this much a name must be likelier in another charset than its container's, as when two systems added files. */
const STRAY_NAME = 14;
/** In units of work. */
const PRICE = { verdict: 6, priors: 60, word: 1, byte: 3.5, asciiByte: 0.4, twins: 100 };
const JUDGING = 'judging charsets';

/** What something costs in each reading, and the least of that in each charset. */
interface Costs {
  byReading: number[];
  byCharset: number[];
}

/** What a walk has worked out so far, since the mails of one mailbox share most of their words. */
class Cache {
  readonly words = new BoundedMap<string, Costs>(4096);
  readonly priors = new BoundedMap<string, Costs>(64);
}
const caches = new WeakMap<Work, Cache>();

/** Finds the charset in which one container's names are likeliest, by the statistics of letters in each language. */
export class Judge {
  readonly #charsets: Charsets;
  readonly #readings: Readings;
  readonly #work: Work | undefined;
  readonly #cache: Cache;
  /** What the words so far cost in each reading. */
  readonly #totals: number[];
  /** The least that each word costs in each charset, and the least that each charset costs of itself. */
  readonly #wordCosts = new Map<string, number[]>();
  #priors: number[] = [];
  #weighedWords = 0;

  constructor(charsets: Charsets, readings: Readings, work: Work | undefined) {
    this.#charsets = charsets;
    this.#readings = readings;
    this.#work = work;
    this.#cache = (work && caches.get(work)) ?? new Cache();
    if (work) caches.set(work, this.#cache);
    this.#totals = readings.all.map(() => 0);
  }

  /** The canonical name of the charset. Its tables are loaded, so decoding will not stall. */
  async verdict(evidence: Evidence): Promise<string> {
    while (this.#weighedWords < evidence.words.length) {
      this.#weigh(evidence.words[this.#weighedWords++]);
      if (overdue()) await breathe();
    }
    this.#work?.spend(PRICE.verdict + PRICE.twins * evidence.twins.length, JUDGING);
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
      if (isStateful(charset) || this.#readings.byCharset.some(([first]) => first.charset === charset)) return false;
      return /^[ -~\p{L}\p{M}]+$/u.test(this.#charsets.decodeAs(Buffer.concat(words), charset) ?? '');
    });
  }

  /** The likeliest first. The others follow only if there are twins to try them on. */
  #ranked(evidence: Evidence): string[] {
    const { all, byCharset, languages } = this.#readings;
    const { usualCodePages, charsets, text } = evidence;
    const key = JSON.stringify([
      usualCodePages,
      charsets,
      evidence.languages,
      evidence.isWestern,
      text.replace(/[ -~]+/g, ''),
    ]);
    let priors = this.#cache.priors.get(key);
    if (!priors) {
      this.#work?.spend(PRICE.priors, JUDGING);
      priors = this.#withLeast(all.map(priorCosts(evidence, languages)));
      if (key.length < KIB) this.#cache.priors.set(key, priors);
    }
    this.#priors = priors.byCharset;
    const scores = this.#withLeast(priors.byReading.map((prior, at) => prior + this.#totals[at])).byCharset;
    const order =
      evidence.twins.length > 0
        ? [...scores.keys()].sort((a, b) => scores[a] - scores[b])
        : [scores.indexOf(Math.min(...scores))];
    return order.map((at) => byCharset[at][0].charset);
  }

  #weigh(word: Buffer): void {
    const key = word.toString('latin1');
    let costs = this.#cache.words.get(key);
    const perByte = isAscii(word) ? PRICE.asciiByte : PRICE.byte;
    this.#work?.spend(PRICE.word + (costs ? 0 : perByte * (word.length + 2)), JUDGING);
    if (!costs) {
      costs = isAscii(word) ? this.#costsOfAscii(word) : this.#costsOf(word);
      this.#cache.words.set(key, costs);
    }
    for (let at = 0; at < this.#totals.length; at++) this.#totals[at] += costs.byReading[at];
    if (costs.byCharset.length > 0) this.#wordCosts.set(key, costs.byCharset);
  }

  /** In one language a word costs at most a little more than in any other of its charset. */
  #costsOf(word: Buffer): Costs {
    const costs = this.#withLeast(this.#readings.all.map(({ wordCost }) => wordCost(word)));
    let at = 0;
    for (const [index, group] of this.#readings.byCharset.entries())
      for (const end = at + group.length; at < end; at++)
        costs.byReading[at] = Math.min(costs.byReading[at], costs.byCharset[index] + BORROWED_WORD);
    return costs;
  }

  /** Words of ASCII read the same in every charset, but they tell the language. */
  #costsOfAscii(word: Buffer): Costs {
    const { all, languages } = this.#readings;
    const costs = languages.map(({ asciiCost }) => asciiCost?.(word) ?? Number.POSITIVE_INFINITY);
    const english = costs[languages.findIndex(({ tag }) => tag === 'en')];
    const most = Math.min(english + ENGLISH_WORD, Math.min(...costs) + BORROWED_WORD);
    return { byReading: all.map(({ language }) => Math.min(costs[language.index], most)), byCharset: [] };
  }

  #withLeast(byReading: number[]): Costs {
    let at = 0;
    const byCharset = this.#readings.byCharset.map((group) => {
      let least = Number.POSITIVE_INFINITY;
      for (const end = at + group.length; at < end; at++) least = Math.min(least, byReading[at]);
      return least;
    });
    return { byReading, byCharset };
  }
}

export async function loadJudges(): Promise<(work: Work | undefined) => Judge> {
  const charsets = await allCharsets();
  const readings = await allReadings(charsets);
  return (work) => new Judge(charsets, readings, work);
}
