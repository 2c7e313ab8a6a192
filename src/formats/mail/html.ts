import { Tokenizer } from 'htmlparser2';
import { MIB } from '../../io/limits.js';
import { ignore } from '../../io/quiet.js';
import type { Work } from '../../io/work.js';

const LONGEST_NAME = 64;
const LONGEST_VALUE = MIB;
/** By the tokenizer's `QuoteType`. */
const QUOTES = ['', '', "'", '"'];
const CHARACTERS_PER_UNIT = 64;
const TOKENS_PER_UNIT = 8;

export interface Attribute {
  name: string;
  /** With its character references undone. */
  value: string;
  quote: string;
  /** Where it stands in the document, from the end of its name to the end of its closing quote. */
  start: number;
  end: number;
}

/** Names are in lower case. A tag's attributes come between `open` and whatever follows the tag. */
export interface HtmlHandler {
  open(tag: string): void;
  attribute(tag: string, attribute: Attribute): void;
  /** The document's end comes as the tag `''`. */
  close(tag: string): void;
  /** @param end where the text ends in the document */
  text(text: string, end: number): void;
}

/** @param quote that of the attribute in which the text is to stand */
export function escapeHtml(text: string, quote = '"'): string {
  const escaped = text.replace(/&/g, '&amp;').replace(/</g, '&lt;').replace(/>/g, '&gt;').replace(/"/g, '&quot;');
  return quote === '"' ? escaped : escaped.replace(/'/g, '&#39;');
}

/** Reads HTML piece by piece, in linear time and fixed memory. It builds no tree. */
export class HtmlReader {
  readonly #tokenizer: Tokenizer;
  readonly #work: Work;
  /** The last two pieces, since a token may start in the one before. */
  #previous = '';
  #current = '';
  #offset = 0;
  #tokens = 0;

  constructor(handler: HtmlHandler, work: Work) {
    let [tag, name, value, start] = ['', '', '', 0];
    const append = (text: string): void => {
      if (value.length <= LONGEST_VALUE) value += text;
    };
    this.#work = work;
    this.#tokenizer = new Tokenizer(
      { recognizeSelfClosing: true },
      {
        onopentagname: (from, to) => {
          tag = this.#name(from, to);
          handler.open(tag);
        },
        onattribname: (from, to) => {
          [name, value, start] = [this.#name(from, to), '', to];
        },
        onattribdata: (from, to) => append(this.#slice(from, to)),
        onattribentity: (code) => append(this.#character(code)),
        onattribend: (quote, end) => {
          if (value.length <= LONGEST_VALUE) handler.attribute(tag, { name, value, quote: QUOTES[quote], start, end });
        },
        // As in browsers, `<a/>` goes on, and `</br>` breaks the line.
        onselfclosingtag: () => tag !== 'a' && handler.close(tag),
        onclosetag: (from, to) => {
          const closed = this.#name(from, to);
          handler[closed === 'br' ? 'open' : 'close'](closed);
        },
        ontext: (from, to) => handler.text(this.#slice(from, to), to),
        ontextentity: (code, end) => handler.text(this.#character(code), end),
        onopentagend: ignore,
        oncdata: ignore,
        oncomment: ignore,
        ondeclaration: ignore,
        onprocessinginstruction: ignore,
        onend: () => handler.close(''),
      },
    );
  }

  write(piece: string): void {
    this.#work.spend(piece.length / CHARACTERS_PER_UNIT + this.#tokens / TOKENS_PER_UNIT, 'reading HTML');
    this.#tokens = 0;
    this.#offset += this.#current.length;
    this.#previous = this.#current;
    this.#current = piece;
    this.#tokenizer.write(piece);
  }

  end(): void {
    this.#tokenizer.end();
    this.write('');
  }

  #slice(start: number, end: number): string {
    const [from, to] = [start - this.#offset, end - this.#offset];
    this.#tokens++;
    if (from >= 0) return this.#current.slice(from, to);
    // The tokenizer reports a tag that is cut by the document's end as text that starts at -1.
    if (start < 0) return '';
    return to < 0 ? this.#previous.slice(from, to) : this.#previous.slice(from) + this.#current.slice(0, to);
  }

  #name(start: number, end: number): string {
    return this.#slice(start, Math.min(end, start + LONGEST_NAME)).toLowerCase();
  }

  #character(code: number): string {
    this.#tokens++;
    return String.fromCodePoint(code);
  }
}
