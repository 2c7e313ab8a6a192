import { unescapeBytes } from '../../codecs/text/encoded-words.js';

/** These are not made anew for each part, and compare at once with the types that the readers ask for. */
const COMMON_VALUES = [
  'text/plain',
  'text/html',
  'multipart/mixed',
  'multipart/alternative',
  'multipart/related',
  'attachment',
  'inline',
];
const MAIN_VALUE = /^\s*(?:\([^()]{0,200}\)\s*)?"?([^\s;,"(=/]*)(?:\s{0,8}\/\s{0,8}([^\s;,"(]*))?/;
/** A whole parameter as nearly all are written, which needs none of the rules below. */
const TIDY = /;[ \t]{0,8}([a-z-]{1,40})=(?:"([^"\\]*)"|([\w.+/=-]+))(?=;|$)/y;
const NAME = /([^\s;,="]{1,100})\s{0,8}=\s{0,8}/y;
const COMMENT = /\([^()]{0,200}\)/y;
const SKIPPED = /[\s;,="]+|[^\s;,="]+/y;
/** What may follow the quote that ends a value. After any other quote the value goes on. */
const AFTER_QUOTE = /\s{0,80}($|[;,]|\([^()"]{0,80}\)\s{0,8}($|;)|[\w*-]{1,40}=)/y;
/** Where a value without quotes ends: senders put blanks in file names, and leave out semicolons. */
const BARE_END = /;|[ \t](?=(?:(?:file)?name|charset|boundary|format|size|type|method|protocol|micalg)[\d*]{0,8}=)/gi;
const SECTION = /^([^*]+)\*(\d*)(\*?)$/;

/** A parameter's bytes, one in each character, and the charset that RFC 2231 gave them. */
export interface Parameter {
  bytes: string;
  charset?: string;
}

interface Section {
  text: string;
  isEscaped: boolean;
}

function mainValueOf(text: string): { value: string; end: number } {
  const common = COMMON_VALUES.find((value) => text.startsWith(value));
  if (common && (text.length === common.length || text[common.length] === ';'))
    return { value: common, end: common.length };
  const [matched, first, second] = MAIN_VALUE.exec(text) ?? ['', ''];
  // With the value missing, what stands first is a parameter.
  if (text[matched.length] === '=') return { value: '', end: 0 };
  return { value: (second === undefined ? first : `${first}/${second}`).toLowerCase(), end: matched.length };
}

function readQuoted(text: string, start: number): [value: string, end: number] {
  let close = -1;
  for (let at = start + 1; at < text.length && close < 0; at++) {
    // A backslash before the field's last quote is the end of a Windows path.
    if (text[at] === '\\' && at + 2 < text.length) at++;
    else if (text[at] === '"') {
      AFTER_QUOTE.lastIndex = at + 1;
      if (AFTER_QUOTE.test(text)) close = at;
    }
  }
  if (close < 0) {
    const last = text.lastIndexOf('"');
    close = last > start ? last : text.length;
  }
  const value = text.slice(start + 1, close);
  // Other backslashes stay, since senders do not escape Windows paths.
  return [value.includes('\\') ? value.replace(/\\(["\\])/g, '$1') : value, close + 1];
}

function readBare(text: string, start: number): [value: string, end: number] {
  BARE_END.lastIndex = start;
  const end = BARE_END.exec(text)?.index ?? text.length;
  let last = end;
  while (last > start && text.charCodeAt(last - 1) <= 0x20) last--;
  return [text.slice(start, last), end];
}

/** The bytes are joined before any are decoded, since a character or a stateful charset may span sections. */
function joinSections(sections: Map<number, Section>): Parameter {
  const ordered = [...sections].sort(([a], [b]) => a - b).map(([, section]) => section);
  const [prefix = '', charset] = (ordered[0].isEscaped && /^([^'%]{0,60})'[^']{0,60}'/.exec(ordered[0].text)) || [];
  const pieces: Section[] = [];
  for (const { text, isEscaped } of ordered) {
    // Some senders repeat the charset in each section, or cut through an escape.
    const rest = isEscaped && text.startsWith(prefix) ? text.slice(prefix.length) : text;
    const last = pieces.at(-1);
    if (last?.isEscaped === isEscaped) last.text += rest;
    else pieces.push({ text: rest, isEscaped });
  }
  const bytes = pieces.map(({ text, isEscaped }) => (isEscaped ? unescapeBytes(text, '%').toString('latin1') : text));
  return { bytes: bytes.join(''), charset: charset || undefined };
}

/** A Content-Type or Content-Disposition (RFC 2045 and 2231), one byte in each character. Of repeats, the first wins. */
export class ParameterizedValue {
  /** In lower case. */
  readonly value: string;
  /** Names and values in turn. Few are ever asked for, so a list costs less than a map. */
  readonly #plain: string[] = [];
  #extended: Map<string, Map<number, Section>> | undefined;

  constructor(text: string) {
    const { value, end: valueEnd } = mainValueOf(text);
    this.value = value;
    for (let at = valueEnd; at < text.length; ) {
      TIDY.lastIndex = at;
      const tidy = TIDY.exec(text);
      if (tidy) {
        this.#addPlain(tidy[1], tidy[2] ?? tidy[3]);
        at = TIDY.lastIndex;
        continue;
      }
      NAME.lastIndex = SKIPPED.lastIndex = COMMENT.lastIndex = at;
      if (text[at] === '(' && COMMENT.test(text)) {
        at = COMMENT.lastIndex;
        continue;
      }
      const name = NAME.exec(text)?.[1];
      if (name === undefined) {
        SKIPPED.test(text);
        at = SKIPPED.lastIndex;
        continue;
      }
      const [bytes, end] = (text[NAME.lastIndex] === '"' ? readQuoted : readBare)(text, NAME.lastIndex);
      this.#add(name.toLowerCase(), bytes);
      at = end;
    }
  }

  /** The RFC 2231 form wins: senders give the plain one as a fallback. */
  get(name: string): Parameter | undefined {
    const sections = this.#extended?.get(name);
    const extended = sections && joinSections(sections);
    if (extended?.bytes) return extended;
    const plain = this.#plain;
    for (let at = 0; at < plain.length; at += 2) if (plain[at] === name) return { bytes: plain[at + 1] };
    return undefined;
  }

  /** A parameter that is one word, in lower case and without quotes or a comment. */
  token(name: string): string | undefined {
    const parameter = this.get(name);
    return parameter && /[\w.:+-]+/.exec(parameter.bytes)?.[0].toLowerCase();
  }

  #addPlain(name: string, text: string): void {
    if (text) this.#plain.push(name, text);
  }

  #add(name: string, text: string): void {
    const [, base, number, star] = (name.includes('*') && SECTION.exec(name)) || [];
    if (base === undefined) {
      this.#addPlain(name, text);
      return;
    }
    this.#extended ??= new Map();
    const sections = this.#extended.get(base) ?? new Map<number, Section>();
    this.#extended.set(base, sections);
    if (!sections.has(Number(number))) sections.set(Number(number), { text, isEscaped: number === '' || star === '*' });
  }
}

export const NO_VALUE = new ParameterizedValue('');
