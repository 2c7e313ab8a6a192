import { isUtf8 } from '#platform/bytes';
import { hasAt } from '../../io/bytes.js';
import { lazy } from '../../io/lazy.js';
import type { Work } from '../../io/work.js';
import { allCharsets, type Charsets, charsetsFor } from './charsets.js';
import { charsetOfLocale } from './code-pages.js';
import { type Evidence, excerptsOf, type LocaleHints, type UsualCodePages, WordSample } from './evidence.js';
import type { Judge } from './judge/judge.js';
import { canonical, isLegacy } from './labels.js';
import { wideEncodingOf } from './plain-text.js';
import { isNearlyUtf8, isUtf8ByChance } from './utf8.js';

/** The primary language of a locale id. */
const ENGLISH = 0x09;
const MOST_HINTS = 4;
const MOST_TWINS = 4;
const TEXT_LENGTH = 200;
/** Accents stand alone or in pairs among letters of ASCII, and no sign stands between them. */
const WESTERN_WORD = /^(?:[\xc0-\xff]|(?=.*[a-z].*[a-z])(?!.*[\xc0-\xff]{3})[@-~\xc0-\xff]+|[@-~]+)$/i;
/** Too much sound UTF-8 to be chance, even among legacy names. */
const PLAINLY_UTF8 = /[\u0800-\uffff]{2}|[^ -~]{4}|[\u2010-\u20ac]|[a-z][\xc0-\u017f][a-z]/;

const judges = lazy(async () => (await import('./judge/judge.js')).loadJudges());

/** For so few bytes, a loop costs less than the call to native code. */
function isAscii(name: Buffer): boolean {
  for (let at = 0; at < name.length; at++) if (name[at] >= 0x80) return false;
  return true;
}

/** Decodes the names of one container that state no encoding, judging by all of them that it has been shown. */
export class NameDecoder {
  readonly #override: string | undefined;
  readonly #usual: UsualCodePages;
  readonly #locale: (() => LocaleHints) | undefined;
  readonly #work: Work | undefined;
  readonly #hints: string[] = [];
  readonly #twins: Evidence['twins'] = [];
  #sample: WordSample | undefined;
  #unicodeText = '';
  #isWestern = false;
  /** The names in UTF-8 so far, less those that are not. */
  #utf8Lead = 0;
  #hasNewEvidence = true;
  #judge: Judge | undefined;
  #verdict: { label: string; charsets: Charsets } | undefined;

  /** @param locale asked only when there is something to judge */
  constructor(override: string | undefined, usual: UsualCodePages, locale?: () => LocaleHints, work?: Work) {
    this.#override = override;
    this.#usual = usual;
    this.#locale = locale;
    this.#work = work;
  }

  /** The label of its verdict, once it has judged. */
  get charset(): string | undefined {
    return this.#verdict?.label;
  }

  /** A charset that is stated nearby, though not for these names. It speaks for its region's other code pages too. */
  hint(charset: string | undefined): void {
    if (!charset || !isLegacy(charset) || this.#hints.includes(charset) || this.#hints.length === MOST_HINTS) return;
    this.#hints.push(charset);
    this.#hasNewEvidence = true;
  }

  /** The Windows locale id (LCID) of the writer's system. */
  hintLocale(localeId = 0): void {
    const charset = charsetOfLocale(localeId);
    this.#isWestern = charset === 'windows-1252' && (localeId & 0x3ff) !== ENGLISH;
    this.hint(charset);
  }

  /** A name that the container holds both in its legacy encoding and in Unicode. */
  seeTwin(name: Buffer, unicode: string): void {
    // Where the code page lacked a letter, the writer put ASCII in its place, and the two cannot be compared.
    const isComparable = !isUtf8(name) && name.length <= TEXT_LENGTH && !name.includes('?');
    if (isComparable && this.#twins.length < MOST_TWINS) {
      this.#twins.push([Buffer.from(name), unicode]);
      this.#hasNewEvidence = true;
    }
    this.#seeText(unicode);
    this.see(name);
  }

  /** A name or other text of the container whose encoding is known. Its letters tell the writer's language. */
  #seeText(text: string): void {
    if (this.#unicodeText.length < TEXT_LENGTH) this.#unicodeText += text.slice(0, TEXT_LENGTH).replace(/[ -~]+/g, '');
  }

  /** Shows it a name. If this gives true, `judge` must finish before the name is decoded. */
  see(name: Buffer): boolean {
    if (isAscii(name)) return false;
    if (this.#override) return !this.#verdict;
    if (this.#isUnicode(name)) {
      this.#utf8Lead++;
      this.#seeText(name.toString('utf8', 0, TEXT_LENGTH));
      return false;
    }
    this.#utf8Lead--;
    this.#sample ??= new WordSample(this.#work);
    if (this.#sample.add(name)) this.#hasNewEvidence = true;
    return this.#hasNewEvidence;
  }

  async judge(): Promise<void> {
    const label = this.#override ?? (await this.#likeliest());
    this.#verdict = { label, charsets: await (this.#judge ? allCharsets() : charsetsFor(label)) };
    this.#hasNewEvidence = false;
  }

  /** The charset of a text that has no usable label. `undefined` for ASCII and Unicode, which need none. */
  async judgeText(text: Buffer): Promise<string | undefined> {
    if (wideEncodingOf(text) || hasAt(text, 0, '\xef\xbb\xbf') || isNearlyUtf8(text)) return undefined;
    this.#sample ??= new WordSample(this.#work);
    for (const excerpt of excerptsOf(text)) this.#sample.add(excerpt);
    return this.#likeliest();
  }

  /** For a container whose names come one by one. */
  async decodeNext(name: Buffer, hint?: string): Promise<string> {
    this.hint(hint);
    if (this.see(name)) await this.judge();
    return this.decode(name);
  }

  decode(name: Buffer): string {
    if (isAscii(name)) return name.toString('latin1');
    if (!this.#override && this.#isUnicode(name)) return name.toString('utf8');
    if (!this.#verdict) return name.toString('utf8');
    const { label, charsets } = this.#verdict;
    const text = charsets.decodeAs(name, this.#judge?.charsetOf(name, label) ?? label);
    return text === undefined || (!this.#override && text.includes('\ufffd') && isUtf8(name)) ? name.toString() : text;
  }

  /** A short legacy name is now and then valid UTF-8 by chance. Its letters show it, or the names around it. */
  #isUnicode(name: Buffer): boolean {
    if (!isUtf8(name)) return false;
    if (this.#utf8Lead > 0) return true;
    const text = name.toString('utf8');
    return (this.#utf8Lead >= -1 || PLAINLY_UTF8.test(text)) && !isUtf8ByChance(text);
  }

  async #likeliest(): Promise<string> {
    const words = this.#sample?.words ?? [];
    const locale = this.#locale?.();
    const charsets = [...this.#hints, ...(locale?.charsets.filter(isLegacy) ?? [])];
    // The commonest case by far needs neither tables nor statistics.
    const isSaidWestern = this.#usual === 'ansi' && canonical(charsets[0]) === 'windows1252' && !this.#twins.length;
    if (words.length === 0 || (isSaidWestern && words.every((word) => WESTERN_WORD.test(word.toString('latin1'))))) {
      return charsets[0] ?? 'windows1252';
    }
    this.#judge ??= (await judges())(this.#work);
    return this.#judge.verdict({
      usualCodePages: this.#usual,
      words,
      isWestern: this.#isWestern,
      twins: this.#twins,
      charsets,
      languages: locale?.languages ?? [],
      text: this.#unicodeText + (locale?.text.slice(0, TEXT_LENGTH) ?? ''),
    });
  }
}
