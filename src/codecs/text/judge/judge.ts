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
/** In units of work: for each word, and more for one that is new, by whether it is ASCII. */
const PRICE = { verdict: 6, priors: 60, twin: 100, word: 1, new: 9, newByte: 2.3, ascii: 4, asciiByte: 0.15 };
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

function add(sums: number[], more: number[]): number[] {
  for (let at = 0; at < sums.length; at++) sums[at] += more[at];
  return sums;
}

function leastOf(costs: number[], start: number, end: number): number {
  let least = costs[start];
  for (let at = start + 1; at < end; at++) if (costs[at] < least) least = costs[at];
  return least;
}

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
    this.#totals = readings.zeros.slice();
  }

  /** The canonical name of the charset. Its tables are loaded, so decoding will not stall. */
  async verdict(evidence: Evidence): Promise<string> {
    while (this.#weighedWords < evidence.words.length) {
      this.#weigh(evidence.words[this.#weighedWords++]);
      if (overdue()) await breathe();
    }
    this.#work?.spend(PRICE.verdict + PRICE.twin * evidence.twins.length, JUDGING);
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
    const { charsets } = this.#readings;
    const costs = [...this.#priors];
    const usual = charsets.findIndex((charset) => charset.name === verdict);
    if (usual < 0) return verdict;
    costs[usual] = Math.min(...costs) - STRAY_NAME;
    for (const word of new Set(wordsOf(name))) {
      const known = this.#wordCosts.get(word);
      if (known) add(costs, known);
    }
    return charsets[costs.indexOf(Math.min(...costs))].name;
  }

  #reads(bytes: Buffer, charset: string, text: string): boolean {
    // The lengths rule out most charsets without their tables.
    return isDoubleByte(charset) === text.length < bytes.length && this.#charsets.decodeAs(bytes, charset) === text;
  }

  /** A stated charset of which there are no statistics is believed if it makes letters of the names. */
  #unlisted({ charsets, words }: Evidence): string[] {
    return charsets.map(canonical).filter((charset) => {
      if (isStateful(charset) || this.#readings.charsets.some(({ name }) => name === charset)) return false;
      return /^[ -~\p{L}\p{M}]+$/u.test(this.#charsets.decodeAs(Buffer.concat(words), charset) ?? '');
    });
  }

  /** The likeliest first. The others follow only if there are twins to try them on. */
  #ranked(evidence: Evidence): string[] {
    const { usualCodePages, charsets, languages, isWestern, text } = evidence;
    const key = JSON.stringify([usualCodePages, charsets, languages, isWestern, text.replace(/[ -~]+/g, '')]);
    let priors = this.#cache.priors.get(key);
    if (!priors) {
      this.#work?.spend(PRICE.priors, JUDGING);
      priors = this.#withLeast(this.#readings.all.map(priorCosts(evidence)));
      if (key.length < KIB) this.#cache.priors.set(key, priors);
    }
    this.#priors = priors.byCharset;
    const scores = this.#withLeast(add(this.#totals.slice(), priors.byReading)).byCharset;
    const order =
      evidence.twins.length > 0
        ? [...scores.keys()].sort((a, b) => scores[a] - scores[b])
        : [scores.indexOf(Math.min(...scores))];
    return order.map((at) => this.#readings.charsets[at].name);
  }

  #weigh(word: Buffer): void {
    const key = word.toString('latin1');
    let costs = this.#cache.words.get(key);
    const price = isAscii(word) ? PRICE.ascii + PRICE.asciiByte * word.length : PRICE.new + PRICE.newByte * word.length;
    this.#work?.spend(PRICE.word + (costs ? 0 : price), JUDGING);
    if (!costs) {
      costs = isAscii(word) ? this.#costsOfAscii(word) : this.#costsOf(word);
      this.#cache.words.set(key, costs);
    }
    add(this.#totals, costs.byReading);
    if (costs.byCharset.length > 0) this.#wordCosts.set(key, costs.byCharset);
  }

  /** In one language a word costs at most a little more than in any other of its charset. */
  #costsOf(word: Buffer): Costs {
    const byReading = this.#readings.zeros.slice();
    const byCharset = this.#readings.charsets.map(({ start, end, weigh }) => {
      weigh(word, byReading, start);
      const least = leastOf(byReading, start, end);
      const most = least + BORROWED_WORD;
      for (let at = start; at < end; at++) if (byReading[at] > most) byReading[at] = most;
      return least;
    });
    return { byReading, byCharset };
  }

  /** Words of ASCII read the same in every charset, but they tell the language. */
  #costsOfAscii(word: Buffer): Costs {
    const { weigh, places, english } = this.#readings.ascii;
    const costs: number[] = [];
    weigh(word, costs, 0);
    const most = Math.min(costs[english] + ENGLISH_WORD, Math.min(...costs) + BORROWED_WORD);
    return { byReading: places.map((place) => (place < 0 ? most : Math.min(costs[place], most))), byCharset: [] };
  }

  #withLeast(byReading: number[]): Costs {
    return { byReading, byCharset: this.#readings.charsets.map(({ start, end }) => leastOf(byReading, start, end)) };
  }
}

export async function loadJudges(): Promise<(work: Work | undefined) => Judge> {
  const charsets = await allCharsets();
  const readings = await allReadings(charsets);
  return (work) => new Judge(charsets, readings, work);
}
