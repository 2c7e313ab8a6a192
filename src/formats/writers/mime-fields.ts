// Writes header fields (RFC 5322). Whatever a value holds, it stays inside its field, on lines of at most 998 bytes.
import type { Address } from '../envelope.js';
import { nameAt } from '../headers/field-index.js';
import { findFirstField, MESSAGE_RULES, scanHeaderBlock } from '../headers/header-block.js';
import { utf8Pieces } from './utf8-pieces.js';

const WIDTH = 76;
const LONGEST_LINE = 998;
/** Leaves room on its line for a field's name. */
const LONGEST_WORD = 900;
/** As base64, this fits in the 76 columns of a line with encoded words (RFC 2047, section 2). */
const ENCODED_WORD_BYTES = 39;
const PARAMETER_BYTES = 20;
const LONGEST_PARAMETER = 4096;
const PLAIN_TEXT = /^(?!.*=\?)[!-~]{1,200}( [!-~]{1,200})*$/;
const MAILBOX =
  /^([^\p{Cc}\s"(),:;<>@[\\\]]{1,64}|"[ !#-[\]-~]{1,62}")@([^\p{Cc}\s"(),:;<>@[\\\]]{1,200}|\[[\w:.]{1,60}\])$/u;

const isPlain = (text: string): boolean => text.length <= LONGEST_WORD && PLAIN_TEXT.test(text);
export const isMailbox = (address: string): boolean =>
  MAILBOX.test(address) && Buffer.byteLength(address) <= LONGEST_WORD;

/** Nothing, if there are no words. */
export function field(name: string, words: string[]): string {
  let text = `${name}:`;
  let column = 0;
  for (const word of words) {
    const isFolded = column > 0 && column + 1 + word.length > WIDTH;
    text += isFolded ? `\r\n ${word}` : ` ${word}`;
    column = (isFolded ? 0 : column || name.length + 1) + 1 + word.length;
  }
  return words.length > 0 ? `${text}\r\n` : '';
}

function encodedWords(text: string): string[] {
  return utf8Pieces(text.replace(/[\r\n]/g, ' '), ENCODED_WORD_BYTES, 'base64').map((word) => `=?utf-8?B?${word}?=`);
}

const quoted = (text: string): string => `"${text.replace(/["\\]/g, '\\$&')}"`;

/** Free text, such as a subject. */
export const textWords = (text = ''): string[] => (isPlain(text) ? text.split(' ') : encodedWords(text));

export function phraseWords(text: string): string[] {
  return isPlain(text) && text.length <= WIDTH ? [quoted(text)] : encodedWords(text);
}

export function listWords(items: string[][]): string[] {
  // An encoded word must be followed by a blank.
  const withComma = (words: string[]): string[] =>
    words.at(-1)?.endsWith('?=') ? [...words, ','] : words.with(-1, `${words.at(-1)},`);
  return items
    .filter((words) => words.length > 0)
    .flatMap((words, index, all) => (index < all.length - 1 ? withComma(words) : words));
}

/** A person without an SMTP address is an empty group, which keeps the name (RFC 6854). */
export function addressWords(people: Address[] = []): string[] {
  return listWords(
    people.map(({ name, address }) => {
      if (isMailbox(address)) return name ? [...phraseWords(name), `<${address}>`] : [address];
      return name || address ? [...phraseWords(name || address), ':;'] : [];
    }),
  );
}

/** A value that has no encoded form, such as an id. One that cannot stand in a header as it is gives nothing. */
export function literalWords(...values: (string | undefined)[]): string[] {
  return values.filter(
    (value): value is string => !!value && Buffer.byteLength(value) <= LONGEST_WORD && !/\p{Cc}/u.test(value),
  );
}

export function dateWords(date: Date | undefined): string[] {
  const year = date?.getUTCFullYear() ?? 0;
  return date && year >= 1900 && year <= 9999 ? [date.toUTCString().replace('GMT', '+0000')] : [];
}

/** RFC 2231 serves for whatever is long or not plain. */
function parameterWords(name: string, value: string): string[] {
  if (isPlain(value) && value.length <= 200) return [`${name}=${quoted(value)}`];
  const encode = (piece: string): string =>
    encodeURIComponent(piece).replace(/['()*]/g, (sign) => `%${sign.charCodeAt(0).toString(16).toUpperCase()}`);
  const pieces = utf8Pieces(value.slice(0, LONGEST_PARAMETER).replace(/[\r\n]/g, ' '), PARAMETER_BYTES);
  return pieces.map((piece, index) => `${name}*${index}*=${index === 0 ? "utf-8''" : ''}${encode(piece)}`);
}

export function valueWords(value: string, parameters: Record<string, string | undefined>): string[] {
  const stated = Object.entries(parameters).flatMap(([name, text]) => (text ? parameterWords(name, text) : []));
  return [value, ...stated].map((word, index) => (index < stated.length ? `${word};` : word));
}

/** Where a line that must end by `limit` is broken: before a blank, or else between two characters. */
function breakIn(text: string, start: number, limit: number): number {
  if (limit >= text.length) return text.length;
  const blank = text.slice(start, limit + 1).lastIndexOf(' ');
  if (blank > WIDTH) return start + blank;
  let end = limit;
  while (end > limit - 3 && (text.charCodeAt(end) & 0xc0) === 0x80) end--;
  return end;
}

/** One stored field with its own folding, less what would break a header. Its characters are bytes. */
function refolded(stored: string): string {
  const lines: string[] = [];
  const storedLines = stored.replace(/[\0\r]/g, '').split('\n');
  for (const [index, text] of storedLines.entries()) {
    for (let at = 0; at < text.length; ) {
      const indent = (index === 0 && at === 0) || text[at] === ' ' || text[at] === '\t' ? '' : ' ';
      const end = breakIn(text, at, at + LONGEST_LINE - indent.length);
      lines.push(indent + text.slice(at, end));
      at = end;
    }
  }
  return `${lines.filter((text) => /[^ \t]/.test(text)).join('\r\n')}\r\n`;
}

/** The fields of a stored header, each by its name in lower case, and where its body starts. */
export function storedFields(bytes: Buffer): { fields: [name: string, text: Buffer][]; bodyStart: number } {
  const text = bytes.toString('latin1');
  const start = findFirstField(text)?.start ?? 0;
  const { fields: index, bodyStart = text.length } = scanHeaderBlock(text, start, true, MESSAGE_RULES);
  const fields: [string, Buffer][] = [];
  for (let slot = 1; slot < index.length; slot += 2) {
    const name = nameAt(text, index, slot).toLowerCase();
    const stored = text.slice(index[slot - 1], index[slot + 1]);
    // A name that opens with dashes could pass for a delimiter.
    if (/^[!-,.-9;-~][!-9;-~]{0,75}$/.test(name)) fields.push([name, Buffer.from(refolded(stored), 'latin1')]);
  }
  return { fields, bodyStart };
}
