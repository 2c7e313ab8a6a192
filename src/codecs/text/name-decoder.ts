import { isAscii, isUtf8 } from '#platform/bytes';
import { lazy } from '../../io/lazy.js';
import { KIB } from '../../io/limits.js';
import { allCharsets, type Charsets } from './charsets.js';

/** What Windows and older Unix systems write, the likeliest first. Both jschardet and iconv-lite know these labels. */
const LIKELY = ['cp437', 'cp850', 'cp1252', 'cp866', 'cp932', 'gb18030', 'cp949', 'big5', 'cp1251', 'euc-jp', 'koi8-r'];
const SAMPLE_BYTES = 16 * KIB;

const statistics = lazy(() => import('jschardet'));

/** What a wrong decoding makes, and real names seldom hold. */
const ODDITIES = [
  // Undecodable bytes, private use and box drawing. Line feeds part the names.
  /(?!\n)[\ufffd\p{Cc}\p{Co}\u2500-\u259f]/gu,
  // Symbols and marks inside a word.
  /\p{L}(?=[\u0080-\u00ff\u2018\u201a-\u203a\u20a7-\u23ff\u02c6\u02dc])\P{L}(?=[\p{L}.])/gu,
  // Two scripts in a word.
  /[a-z][\p{sc=Cyrillic}\p{sc=Greek}]|[\p{sc=Cyrillic}\p{sc=Greek}][a-z]|[a-z]\p{sc=Han}[a-z]/giu,
  // A capital after a small letter, or a run of accented letters.
  /\p{Ll}(?![A-Z])\p{Lu}|[\u00c0-\u024f]{3}/gu,
];

function oddness(text: string): number {
  return ODDITIES.reduce((sum, pattern) => sum + (text.match(pattern)?.length ?? 0), 0) / text.length;
}

/** jschardet's statistics need more text than a few names give, so they only choose among the plausible readings. */
async function detect(sample: Buffer, hint: string | undefined, charsets: Charsets): Promise<string> {
  const candidates = (hint ? [hint, ...LIKELY] : LIKELY).flatMap((label) => {
    const text = charsets.decodeAs(sample, label);
    return text === undefined ? [] : [{ label, text, oddness: oddness(text) }];
  });
  const least = Math.min(...candidates.map((candidate) => candidate.oddness));
  const plausible = candidates.filter((candidate) => candidate.oddness <= least * 1.5 + 0.01);
  const [first] = plausible;
  if (first.label === hint || plausible.every(({ text }) => text === first.text)) return first.label;
  const { detectAll } = await statistics();
  // It prints a warning unless its last resort is on the list.
  const detectEncodings = [...plausible.map(({ label }) => label), 'cp1252'];
  for (const { encoding } of detectAll(sample, { minimumThreshold: 0, detectEncodings })) {
    const text = encoding && charsets.decodeAs(sample, encoding);
    const found = plausible.find((candidate) => candidate.text === text);
    if (found) return found.label;
  }
  return first.label;
}

/** What a format's writers mostly use: DOS's code pages (zip, cab, arj), Windows's (mail, Outlook), or either. */
export type Habit = 'oem' | 'ansi' | 'any';

/** Decodes the names of one container that state no encoding, judging by all of them that it has been shown. */
export class NameDecoder {
  readonly #override: string | undefined;
  readonly #sample: Buffer[] = [];
  #sampleBytes = 0;
  #judgedBytes = 0;
  #utf8Lead = 0;
  #verdict: { label: string; charsets: Charsets } | undefined;

  #hint: string | undefined;
  readonly habit: Habit;

  constructor(override: string | undefined, habit: Habit = 'any') {
    this.#override = override;
    this.habit = habit;
  }

  /** The label of its verdict, once it has judged. */
  get charset(): string | undefined {
    return this.#verdict?.label;
  }

  /** A charset that is stated nearby, though not for these names. It speaks for its region's other code pages too. */
  hint(charset: string | undefined): void {
    this.#hint ??= charset;
  }

  /** A name that the container holds both in its legacy encoding and in Unicode. */
  seeTwin(name: Buffer, _unicode: string): void {
    this.see(name);
  }

  /** Shows it a name. If this gives true, `judge` must finish before the name is decoded. */
  see(name: Buffer): boolean {
    if (isAscii(name)) return false;
    const valid = isUtf8(name);
    this.#utf8Lead += valid ? 1 : -1;
    if (!valid && this.#sampleBytes < SAMPLE_BYTES) {
      const piece = name.subarray(0, SAMPLE_BYTES);
      this.#sample.push(Buffer.from(piece), Buffer.from('\n'));
      this.#sampleBytes += piece.length;
    }
    // Judging again only as the sample grows by a quarter keeps the cost linear.
    return this.#override ? !this.#verdict : this.#sampleBytes > this.#judgedBytes * 1.25;
  }

  /** @param hint the charset of the text around the name, which wins if it gives a plausible reading */
  async judge(hint = this.#hint): Promise<void> {
    const charsets = await allCharsets();
    this.#judgedBytes = this.#sampleBytes;
    this.#verdict = { charsets, label: this.#override ?? (await detect(Buffer.concat(this.#sample), hint, charsets)) };
  }

  /** For a container whose names come one by one. */
  async decodeNext(name: Buffer, hint?: string): Promise<string> {
    if (this.see(name)) await this.judge(hint);
    return this.decode(name);
  }

  decode(name: Buffer): string {
    if (isAscii(name)) return name.toString('latin1');
    // Among legacy names, a short one is now and then valid UTF-8 by chance.
    const isChance = this.#utf8Lead < -1 && !/[\xe0-\xf4]/.test(name.toString('latin1'));
    if (!this.#override && !isChance && isUtf8(name)) return name.toString('utf8');
    return this.#verdict?.charsets.decodeAs(name, this.#verdict.label) ?? name.toString('utf8');
  }
}
