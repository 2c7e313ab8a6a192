import { KIB } from '../../io/limits.js';
import type { Work } from '../../io/work.js';
import type { Charsets } from '../text/charsets.js';
import { StringBuilder } from '../text/string-builder.js';

/** The control words and symbols that stand for a character. */
export const CHARACTERS: ReadonlyMap<string, string> = new Map(
  Object.entries({
    '{': '{',
    '}': '}',
    '\\': '\\',
    '~': '\u00a0',
    _: '\u2011',
    par: '\r\n',
    line: '\r\n',
    sect: '\r\n',
    row: '\r\n',
    tab: '\t',
    cell: '\t',
    lquote: '‘',
    rquote: '’',
    ldblquote: '“',
    rdblquote: '”',
    bullet: '•',
    endash: '–',
    emdash: '—',
    enspace: '\u2002',
    emspace: '\u2003',
  }),
);

/** The code page of each `\fcharset`. A font with any other has the document's. */
export const FONT_CODE_PAGES: ReadonlyMap<number | undefined, number> = new Map([
  [0, 1252],
  [77, 10000],
  [128, 932],
  [129, 949],
  [134, 936],
  [136, 950],
  [161, 1253],
  [162, 1254],
  [163, 1258],
  [177, 1255],
  [178, 1256],
  [186, 1257],
  [204, 1251],
  [222, 874],
  [238, 1250],
  [254, 437],
  [255, 850],
]);

/** A run is cut here even if it has no place that is sure to lie between characters. */
const LONGEST_RUN = 64 * KIB;
/** No byte below this is part of a longer character in any Windows code page. */
const FIRST_TRAIL_BYTE = 0x30;
const [UNITS_PER_RUN, UNITS_PER_BYTE] = [1.5, 0.05];

/** Gathers text. Bytes wait until their run ends, since the two of one character are often written apart. */
export class TextBuilder {
  readonly #charsets: Charsets;
  readonly #work: Work | undefined;
  #text = new StringBuilder();
  #run: number[] = [];
  #charset = '';
  #isAscii = true;
  #finish: (text: string) => string = String;

  constructor(charsets: Charsets, work: Work | undefined) {
    this.#work = work;
    this.#charsets = charsets;
  }

  get isBetweenCharacters(): boolean {
    return this.#isAscii;
  }

  /** @param finish what is done to the run once it is decoded */
  addByte(byte: number, charset: string, finish: (text: string) => string): void {
    const isLong = this.#run.length >= (byte < FIRST_TRAIL_BYTE ? KIB : LONGEST_RUN);
    if (isLong || charset !== this.#charset || finish !== this.#finish) this.endRun();
    this.#charset = charset;
    this.#finish = finish;
    this.#isAscii &&= byte < 0x80;
    if (byte !== 0) this.#run.push(byte);
  }

  addText(text: string): void {
    this.endRun();
    this.#text.add(text);
  }

  endRun(): void {
    if (this.#run.length === 0) return;
    this.#work?.spend(UNITS_PER_RUN + this.#run.length * UNITS_PER_BYTE, 'reading RTF');
    const bytes = Buffer.from(this.#run);
    const text = this.#isAscii ? bytes.toString('latin1') : this.#charsets.decodeAs(bytes, this.#charset);
    this.#text.add(this.#finish(text ?? this.#charsets.decodeText(bytes)));
    this.#run = [];
    this.#isAscii = true;
  }

  /** What has been gathered, but for the first half of a surrogate pair at its end. */
  take(): string {
    const text = this.#text.toString();
    const end = text.length - Number(/[\ud800-\udbff]/.test(text.slice(-1)));
    this.#text = new StringBuilder();
    this.#text.add(text.slice(end));
    return text.slice(0, end);
  }
}
