import { isAscii } from '#platform/bytes';
import type { Chunks } from '../../io/byte-reader.js';
import { isWhiteSpace } from '../../io/bytes.js';
import { type ExpandError, faultOf, unsupported } from '../../io/expand-error.js';
import type { Work } from '../../io/work.js';
import { allCharsets } from '../text/charsets.js';
import { charsetOfCodePage } from '../text/code-pages.js';
import { CHARACTERS, FONT_CODE_PAGES, TextBuilder } from './characters.js';
import { type RtfHandler, tokenizeRtf } from './tokenizer.js';

const MAX_DEPTH = 4096;
const MAX_FONTS = 32_768;
/** Groups that hold none of the text, though they are not marked with `\*`. */
const NO_TEXT = new Set(
  'colortbl stylesheet info pict object listtable revtbl filetbl header footer fldinst xe tc nonshppict sp shprslt'.split(
    ' ',
  ),
);
/** Drawings, which are marked with `\*`, and the groups in them that hold the text of a box. */
const SHAPES = ['shpinst', 'do'];
const TEXT_BOXES = ['shptxt', 'dptxbxtext'];
/** The bullets and numbers of a list, which HTML makes by itself. */
const LIST_MARKS = ['pntext', 'listtext'];

const asMarkup = (text: string): string => text.replaceAll('<', '&lt;').replaceAll('>', '&gt;');

/** What a group inherits, and gives back when it closes. */
interface Group {
  destination: 'text' | 'tag' | 'fonts' | 'shape' | 'ignored';
  /** Under `\htmlrtf`: it is there only for readers of RTF. */
  isRtfOnly: boolean;
  font: number | undefined;
  /** How many characters after `\uN` stand in for it. */
  standIns: number;
}

/** Collects the text of an RTF document, or the HTML that it was made from ([MS-OXRTFEX], section 2.2.3). */
class ContentReader implements RtfHandler {
  readonly #wantsHtml: boolean;
  readonly #output: TextBuilder;
  readonly #fontCharsets = new Map<number | undefined, string | undefined>();
  readonly #around: Group[] = [];
  #group: Group = { destination: 'text', isRtfOnly: false, font: undefined, standIns: 1 };
  #charset = 'windows-1252';
  #defaultFont: number | undefined;
  /** A `\*` hides a group only from its start. Elsewhere it marks a single word as optional. */
  #opening: 'brace' | 'star' | undefined;
  #skips = 0;
  #hasEnded = false;

  constructor(wantsHtml: boolean, output: TextBuilder) {
    this.#wantsHtml = wantsHtml;
    this.#output = output;
  }

  open(): void {
    if (this.#around.push(this.#group) > MAX_DEPTH) throw unsupported(`RTF nested more than ${MAX_DEPTH} deep`);
    this.#group = { ...this.#group };
    this.#opening = 'brace';
    this.#skips = 0;
  }

  close(): void {
    this.#group = this.#around.pop() ?? this.#group;
    this.#skips = 0;
    this.#opening = undefined;
    this.#hasEnded ||= this.#around.length === 0;
  }

  control(name: string, parameter: number | undefined): void {
    const group = this.#group;
    const wasStarred = this.#opening === 'star';
    this.#opening = name === '*' && this.#opening ? 'star' : undefined;
    if (group.destination === 'ignored') return;
    if (name === 'htmltag' && this.#wantsHtml) group.destination = 'tag';
    else if (SHAPES.includes(name)) group.destination = 'shape';
    else if (TEXT_BOXES.includes(name) && group.destination === 'shape') group.destination = 'text';
    else if (wasStarred || NO_TEXT.has(name)) group.destination = 'ignored';
    else if (this.#wantsHtml && LIST_MARKS.includes(name)) group.destination = 'ignored';
    else if (name === 'fonttbl') group.destination = 'fonts';
    else if (name === 'f' || name === 'plain') group.font = name === 'f' ? parameter : undefined;
    else if (name === 'fcharset') this.#setFontCodePage(FONT_CODE_PAGES.get(parameter));
    else if (name === 'cpg') this.#setFontCodePage(parameter);
    else if (name === 'ansicpg') this.#charset = charsetOfCodePage(parameter) ?? this.#charset;
    else if (name === 'deff') this.#defaultFont = parameter;
    else if (name === 'htmlrtf') group.isRtfOnly = parameter !== 0;
    else if (name === 'uc') group.standIns = parameter ?? 1;
    else if (name === 'u') this.#addUnicode(parameter ?? 0);
    else if (this.#skips > 0) this.#skips--;
    // In a tag it stands for a soft hyphen ([MS-OXRTFEX], section 2.1.3.1.4.2).
    else if (name === '_' && group.destination === 'tag') this.#output.addText('\u00ad');
    else if (this.#isShown && CHARACTERS.has(name)) this.#output.addText(CHARACTERS.get(name) ?? '');
  }

  text(bytes: Buffer): void {
    if (this.#opening && !bytes.every(isWhiteSpace)) this.#opening = undefined;
    if (!this.#isShown) this.#skips = Math.max(0, this.#skips - bytes.length);
    else if (this.#skips === 0 && this.#output.isBetweenCharacters && isAscii(bytes) && !bytes.includes(0))
      this.#output.addText(this.#finish(bytes.toString('latin1')));
    else for (const byte of bytes) this.#addByte(byte);
  }

  escaped(byte: number): void {
    this.#opening = undefined;
    this.#addByte(byte);
  }

  binary(): void {}

  #addByte(byte: number): void {
    const { destination, font = this.#defaultFont } = this.#group;
    if (this.#skips > 0) this.#skips--;
    else if (this.#isShown) {
      const fontCharset = destination === 'tag' ? undefined : this.#fontCharsets.get(font);
      this.#output.addByte(byte, fontCharset ?? this.#charset, this.#finish);
    }
  }

  get #isShown(): boolean {
    const { destination, isRtfOnly } = this.#group;
    return !this.#hasEnded && (destination === 'tag' || (destination === 'text' && !(isRtfOnly && this.#wantsHtml)));
  }

  /** Outside the tags a `<` is text, and must not become markup. */
  get #finish(): (text: string) => string {
    return this.#wantsHtml && this.#group.destination === 'text' ? asMarkup : String;
  }

  #addUnicode(codeUnit: number): void {
    if (this.#isShown) this.#output.addText(this.#finish(String.fromCharCode(codeUnit)));
    this.#skips = this.#group.standIns;
  }

  #setFontCodePage(codePage: number | undefined): void {
    // Outlook writes UTF-8 whatever the font, if that is the document's code page.
    if (this.#group.destination !== 'fonts' || this.#charset === 'utf-8') return;
    if (this.#fontCharsets.size < MAX_FONTS) this.#fontCharsets.set(this.#group.font, charsetOfCodePage(codePage));
  }
}

/** Whether the opening of an RTF text says that it was made from HTML. The mark precedes the first inner group. */
export function isFromHtml(opening: Buffer): boolean {
  return /^\s*\{\\rtf[^{]*\\fromhtml/.test(opening.toString('latin1', 0, 512));
}

/** Streams the plain text of an RTF document, or the HTML inside it. What precedes a fault comes before it is thrown. */
export async function* contentOfRtf(chunks: Chunks, form: 'text' | 'html', work?: Work): AsyncGenerator<string> {
  const output = new TextBuilder(await allCharsets(), work);
  const reader = new ContentReader(form === 'html', output);
  let fault: ExpandError | undefined;
  try {
    for await (const _ of tokenizeRtf(chunks, reader, work)) yield output.take();
  } catch (error) {
    fault = faultOf(error);
  }
  output.endRun();
  yield output.take();
  if (fault) throw fault;
}
