import { SPACE, TAB } from '../../io/bytes.js';

const COLON = 0x3a;
const SLASH = 0x2f;
const LONGEST_NAME = 100;
const MOST_BLANKS = 8;
/** These are not made anew for each field, and compare at once with the names that the readers ask for. */
const COMMON_NAMES = [
  'received',
  'from',
  'to',
  'cc',
  'subject',
  'date',
  'message-id',
  'mime-version',
  'reply-to',
  'return-path',
  'content-id',
  'content-type',
  'content-disposition',
  'content-transfer-encoding',
];
const COMMON_BY_LENGTH = Array.from({ length: LONGEST_NAME + 1 }, (_, length) =>
  COMMON_NAMES.filter((name) => name.length === length),
);

/** Where the characters that a name may hold end. */
export function nameEnd(text: string, start: number): number {
  const limit = Math.min(text.length, start + LONGEST_NAME);
  let at = start;
  for (; at < limit; at++) {
    const code = text.charCodeAt(at);
    if (code <= SPACE || code === COLON || code > 0x7e) break;
  }
  return at;
}

/**
 * Where the value starts if a field's name lies from `start` to `end`, else -1. This is RFC 5322, section 2.2, with the
 * blanks that its obsolete syntax allows before the colon. A URL is no field.
 */
export function valueStartAfter(text: string, start: number, end: number): number {
  const limit = Math.min(text.length, end + MOST_BLANKS + 1);
  for (let at = end; at < limit && end > start; at++) {
    const code = text.charCodeAt(at);
    if (code === COLON) return at + 2 < text.length && isSlash(text, at + 1) && isSlash(text, at + 2) ? -1 : at + 1;
    if (code !== SPACE && code !== TAB) break;
  }
  return -1;
}

const isSlash = (text: string, at: number): boolean => text.charCodeAt(at) === SLASH;

/** In lower case. */
export function nameOf(text: string, start: number, end: number): string {
  for (const name of COMMON_BY_LENGTH[end - start]) {
    let same = 0;
    while (same < name.length && (text.charCodeAt(start + same) | 0x20) === name.charCodeAt(same)) same++;
    if (same === name.length) return name;
  }
  return text.slice(start, end).toLowerCase();
}
