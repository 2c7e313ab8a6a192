import { StringBuilder } from '../codecs/text/string-builder.js';
import { type Attribute, escapeHtml, type HtmlHandler, HtmlReader } from '../formats/mail/html.js';
import { KIB } from '../io/limits.js';
import type { Work } from '../io/work.js';
import { readInPieces, type Task } from './task.js';

const tags = (names: string): Set<string> => new Set(names.split(' '));

const HIDDEN = tags('script style title template xml iframe noembed noframes');
const PARAGRAPHS = tags('p h1 h2 h3 h4 h5 h6 blockquote pre xmp listing table dl hr figure');
const LINES = tags(
  'div tr li dt dd ul ol caption center address section article aside header footer main nav form fieldset legend figcaption details summary option textarea',
);
const WIDGETS = tags('button select input img');
const PREFORMATTED = tags('pre xmp listing textarea plaintext');
const SHOWN_LINK = /^(?!#|(?:javascript|data|cid):)\S/i;
const LONGEST_LINK = 2 * KIB;
/** Deeper quotations and lists are drawn no deeper, so that a line costs a bounded amount. */
const DEEPEST = 16;

/** Lays out the words of an HTML document. It keeps counts and no tree, so tags need not be closed or nested rightly. */
class TextLayout implements HtmlHandler {
  readonly output = new StringBuilder();
  readonly #work: Work;
  #hiddenBy: string | undefined;
  #preformatted = 0;
  #quotes = 0;
  #quotesOfLine = 0;
  /** The last number of each open list; `undefined` for one with bullets. */
  readonly #lists: (number | undefined)[] = [];
  #link: { address: string; text: string } | undefined;
  // What is due before the next word.
  #lineBreaks = 0;
  #gap = '';
  #marker = '';

  constructor(work: Work) {
    this.#work = work;
  }

  open(tag: string): void {
    // Word's `xml` holds no HTML, so one that does was never closed.
    if (tag === 'body' || (this.#hiddenBy === 'xml' && /^(p|div|br)$/.test(tag))) this.#hiddenBy = undefined;
    if (HIDDEN.has(tag)) this.#hiddenBy ??= tag;
    if (this.#hiddenBy) return;
    this.#separate(tag);
    const lists = this.#lists;
    if (tag === 'br') this.#lineBreaks++;
    else if (tag === 'blockquote') this.#quotes++;
    else if (PREFORMATTED.has(tag)) this.#preformatted++;
    else if ((tag === 'ul' || tag === 'ol') && lists.length < DEEPEST) lists.push(tag === 'ol' ? 0 : undefined);
    else if (tag === 'li') {
      const last = lists.at(-1);
      if (last !== undefined) lists[lists.length - 1] = last + 1;
      this.#marker = '  '.repeat(Math.max(0, lists.length - 1)) + (last === undefined ? '- ' : `${last + 1}. `);
    }
  }

  attribute(tag: string, { name, value }: Attribute): void {
    if (this.#hiddenBy) return;
    if (tag === 'a' && name === 'href' && value.length <= LONGEST_LINK && SHOWN_LINK.test(value.trim()))
      this.#link ??= { address: value.replace(/[\t\r\n]|^\s*mailto:/gi, '').trim(), text: '' };
    else if (tag === 'ol' && name === 'start' && /^\d{1,9}$/.test(value))
      this.#lists[this.#lists.length - 1] = Number(value) - 1;
  }

  close(tag: string): void {
    if (this.#hiddenBy) {
      if (tag === this.#hiddenBy) this.#hiddenBy = undefined;
      return;
    }
    this.#separate(tag);
    if (tag === 'blockquote' && this.#quotes > 0) this.#quotes--;
    else if (PREFORMATTED.has(tag) && this.#preformatted > 0) this.#preformatted--;
    else if (tag === 'ul' || tag === 'ol') this.#lists.pop();
    if (tag === 'li' || tag === 'ul' || tag === 'ol') this.#marker = '';
  }

  text(text: string): void {
    if (this.#hiddenBy) return;
    this.#work.spend(0.25 + text.length / (this.#preformatted > 0 ? 8 : 32), 'turning HTML into text');
    if (this.#preformatted > 0) {
      for (const [index, line] of text
        .replace(/\r$/, '')
        .split(/\r\n?|\n/)
        .entries()) {
        if (index > 0) this.#lineBreaks++;
        this.#write(line);
      }
      return;
    }
    const words = text.replace(/[\xad\u200b\ufeff]/g, '').replace(/\s{2,}|[^\S ]/g, ' ');
    if (words.startsWith(' ')) this.#gap ||= ' ';
    this.#write(words.trim());
    if (words.endsWith(' ')) this.#gap ||= ' ';
  }

  /** Writes the address of the open link, unless its text has said it. */
  #endLink(): void {
    if (!this.#link) return;
    const { address, text } = this.#link;
    const bare = (url: string): string => url.replace(/^https?:\/\/|\/$/g, '');
    this.#link = undefined;
    if (!address || bare(text) === bare(address)) return;
    const [lineBreaks, gap] = [text ? this.#lineBreaks : 0, this.#gap];
    this.#lineBreaks -= lineBreaks;
    this.#gap = (!text && gap) || ' ';
    this.#write(`(${address})`);
    this.#lineBreaks = lineBreaks;
    this.#gap = gap;
  }

  #separate(tag: string): void {
    if (tag === 'a' || tag === '') this.#endLink();
    else if (PARAGRAPHS.has(tag)) this.#lineBreaks = Math.max(this.#lineBreaks, this.#marker ? 1 : 2);
    else if (LINES.has(tag)) this.#lineBreaks ||= 1;
    else if (tag === 'td' || tag === 'th') this.#gap = '\t';
    else if (WIDGETS.has(tag)) this.#gap ||= ' ';
  }

  #write(words: string): void {
    if (!words) return;
    const { output } = this;
    if (this.#lineBreaks > 0 || output.length === 0) {
      const quotes = Math.min(this.#quotes, DEEPEST);
      const blankLine = this.#lineBreaks > 1 ? `${'>'.repeat(Math.min(quotes, this.#quotesOfLine))}\n` : '';
      if (output.length > 0) output.add(`\n${blankLine}`);
      output.add((quotes > 0 ? `${'>'.repeat(quotes)} ` : '') + this.#marker);
      this.#quotesOfLine = quotes;
    } else if (this.#gap) output.add(this.#gap);
    output.add(words);
    if (this.#link && this.#link.text.length <= LONGEST_LINK) this.#link.text += words;
    this.#lineBreaks = 0;
    this.#gap = '';
    this.#marker = '';
  }
}

export async function textOfHtml(html: string, task: Task): Promise<string> {
  const layout = new TextLayout(task.work);
  await readInPieces(html, new HtmlReader(layout, task.work), task);
  return layout.output.toString();
}

export async function htmlOfText(text: string, task: Task): Promise<string> {
  const html = new StringBuilder();
  function write(piece: string): void {
    const escaped = escapeHtml(piece);
    task.work.spend(escaped.length / 12, 'turning text into HTML');
    html.add(escaped);
  }
  html.add('<div style="white-space: pre-wrap">');
  await readInPieces(text, { write, end: () => html.add('</div>') }, task);
  return html.toString();
}
