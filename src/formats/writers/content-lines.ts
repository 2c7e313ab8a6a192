// The syntax that iCalendar and vCard share (RFC 5545, section 3.1, and RFC 6350, section 3).
import { KIB } from '../../io/limits.js';
import { breathe, overdue } from '../../io/pacing.js';
import type { Work } from '../../io/work.js';
import { utf8Pieces } from './utf8-pieces.js';

/** With the blank that opens a continuation, a line has 75 bytes. */
const FOLD_BYTES = 74;
const CHUNK_CHARACTERS = 32 * KIB;
const WORK = { line: 2, character: 1 / 16 };
const CONTROL = /[^\t\n -~\x80-\uffff]/g;

export type Parameters = Record<string, string | undefined>;
/** Unfolded lines. Those that are `undefined` are left out. */
export type Lines = Iterable<string | undefined>;

export const PRODUCT = 'PRODID:-//mime-expander//EN';

export function escaped(text = ''): string {
  return text
    .replace(/\r\n?/g, '\n')
    .replace(CONTROL, '')
    .replace(/[\\;,]/g, '\\$&')
    .replaceAll('\n', '\\n');
}

/** A parameter can hold neither a quote nor a line break. A caret is doubled where it would escape (RFC 6868). */
function parameterValue(text: string): string {
  const value = text
    .replace(/[\r\n]/g, ' ')
    .replace(CONTROL, '')
    .replaceAll('"', "'")
    .replace(/\^(?=[n^'])/g, '^^');
  return /[;:,]/.test(value) ? `"${value}"` : value;
}

/** A property whose value is in its final form, or nothing if it has none. */
export function line(
  name: string,
  value: string | number | undefined,
  parameters: Parameters = {},
): string | undefined {
  if (value === undefined || value === '') return undefined;
  const stated = Object.entries(parameters).map(([key, text]) => (text ? `;${key}=${parameterValue(text)}` : ''));
  return `${name}${stated.join('')}:${String(value).replace(/[^\t -~\x80-\uffff]/g, '')}`;
}

export const textLine = (name: string, text: string | undefined, parameters?: Parameters): string | undefined =>
  line(name, escaped(text), parameters);

export const listLine = (name: string, texts: string[] = []): string | undefined =>
  line(name, texts.map((text) => escaped(text)).join(','));

/** A time in milliseconds as `20260106T083000`, with no zone. A year that has no four digits gives nothing. */
export function dateTime(time: number | undefined): string | undefined {
  return new Date(time ?? Number.NaN)
    .toJSON()
    ?.replace(/[-:]/g, '')
    .match(/^\d{8}T\d{6}/)?.[0];
}

export const dateOnly = (time: number | undefined): string | undefined => dateTime(time)?.slice(0, 8);
export const utcTime = (time: number | undefined): string | undefined => dateTime(time)?.concat('Z');

/** Folds the lines, and streams them as UTF-8. */
export async function* writeLines(lines: Lines, work: Work): AsyncGenerator<Buffer> {
  let chunk = '';
  for (const text of lines) {
    if (!text) continue;
    work.spend(WORK.line + text.length * WORK.character, 'writing a calendar or a contact');
    chunk += `${utf8Pieces(text, FOLD_BYTES).join('\r\n ')}\r\n`;
    if (chunk.length < CHUNK_CHARACTERS) continue;
    yield Buffer.from(chunk);
    chunk = '';
    if (overdue()) await breathe();
  }
  yield Buffer.from(chunk);
}
