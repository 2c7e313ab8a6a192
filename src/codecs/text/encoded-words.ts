import type { Work } from '../../io/work.js';
import { hexValue } from '../hex.js';
import { type Charsets, charsetsFor, needsTables } from './charsets.js';

const OPENING = /=\?([^?\s]{0,75})\?([bq])\?/gi;
const OPENING_HERE = new RegExp(OPENING, 'iy');
/** Enough for a field of 100 KB. The rest of a longer one stays encoded, so that it cannot hold the event loop. */
const MOST_WORDS = 2000;
const UNITS_PER_WORD = 3;

interface Word {
  start: number;
  end: number;
  charset: string;
  isBase64: boolean;
  payload: string;
}

function findWords(text: string): Word[] {
  const words: Word[] = [];
  for (OPENING.lastIndex = 0; words.length < MOST_WORDS; ) {
    const match = OPENING.exec(text);
    if (!match) break;
    // RFC 2047 forbids blanks and question marks in a word, and limits its length; senders mind none of it.
    const close = text.indexOf('?=', OPENING.lastIndex);
    if (close < 0) break;
    const payload = text.slice(OPENING.lastIndex, close);
    OPENING.lastIndex = close + 2;
    const isBase64 = match[2].toLowerCase() === 'b';
    words.push({ start: match.index, end: close + 2, charset: match[1].toLowerCase(), isBase64, payload });
  }
  return words;
}

/** Where the encoded word that starts at `start` ends, if one does. */
export function endOfEncodedWord(text: string, start: number): number | undefined {
  OPENING_HERE.lastIndex = start;
  const close = OPENING_HERE.test(text) ? text.indexOf('?=', OPENING_HERE.lastIndex) : -1;
  return close < 0 ? undefined : close + 2;
}

/** The charsets that the encoded words in some text name. `work` is charged for decoding them all. */
export function charsetsOfWords(text: string, work?: Work): string[] {
  const openings = text.includes('=?') && text.match(OPENING);
  if (!openings) return [];
  work?.spend(openings.length * UNITS_PER_WORD, 'decoding headers');
  return [...new Set(openings)].map((opening) => opening.slice(2, -3));
}

/** Enough to decode the encoded words in some text. */
export function charsetsForWords(text: string): Charsets | Promise<Charsets> {
  return charsetsFor(charsetsOfWords(text).find(needsTables));
}

/** Turns `=41` or `%41` into its byte. Each character of `text` is one byte. */
export function unescapeBytes(text: string, mark: '=' | '%' | '#'): Buffer {
  const bytes = Buffer.from(text, 'latin1');
  const markByte = mark.charCodeAt(0);
  let length = 0;
  for (let at = 0; at < bytes.length; at++) {
    const value = bytes[at] === markByte ? (hexValue(bytes[at + 1]) << 4) | hexValue(bytes[at + 2]) : -1;
    bytes[length++] = value < 0 ? bytes[at] : value;
    if (value >= 0) at += 2;
  }
  return bytes.subarray(0, length);
}

function bytesOf({ isBase64, payload }: Pick<Word, 'isBase64' | 'payload'>): Buffer {
  if (isBase64 && !/=[^=]/.test(payload)) return Buffer.from(payload, 'base64');
  if (isBase64) return Buffer.concat(payload.split(/=+/, MOST_WORDS).map((run) => Buffer.from(run, 'base64')));
  return unescapeBytes(Buffer.from(payload.replaceAll('_', ' ')).toString('latin1'), '=');
}

/** RFC 2047, section 5, wants whole characters in each word; senders cut through a character, or through its escape. */
function decodeRun(words: Word[], charsets: Charsets): string {
  const { charset, isBase64 } = words[0];
  if (words.length === 1) return charsets.decodeText(bytesOf(words[0]), charset);
  const apart = charsets.decodeText(Buffer.concat(words.map(bytesOf)), charset);
  const cut = isBase64
    ? (text: string) => text.length % 4 !== 0
    : (text: string) => /=[0-9a-f]?$/i.test(text.slice(-2));
  if (!words.slice(0, -1).some((word) => cut(word.payload)) || words.some((word) => word.isBase64 !== isBase64)) {
    return apart;
  }
  const payload = words.map((word) => word.payload).join('');
  // Base64 that is whole only when joined was cut; otherwise its words merely lack their padding.
  const wasCut = !isBase64 || payload.length % 4 === 0 || apart.includes('\ufffd');
  const together = charsets.decodeText(bytesOf({ isBase64, payload }), charset);
  return wasCut && textScore(together) >= textScore(apart) ? together : apart;
}

function textScore(text: string): number {
  return text.replace(/[^ -~\xa0-\ufffc\ufffe\uffff]+/g, '').length - text.length;
}

/** Decodes the RFC 2047 words in a header's text. */
export function decodeEncodedWords(text: string, charsets: Charsets): string {
  if (!text.includes('=?')) return text;
  let result = '';
  let run: Word[] = [];
  let end = 0;
  for (const word of findWords(text)) {
    const gap = text.slice(end, word.start);
    const isAdjacent = run.length > 0 && gap.trim() === '';
    if (run.length > 0 && !(isAdjacent && word.charset === run[0].charset)) {
      result += decodeRun(run, charsets);
      run = [];
    }
    if (!isAdjacent) result += gap;
    run.push(word);
    end = word.end;
  }
  return result + (run.length > 0 ? decodeRun(run, charsets) : '') + text.slice(end);
}
