import { SPACE, TAB } from '../../io/bytes.js';

const COLON = 0x3a;
const LONGEST_NAME = 100;
const MOST_BLANKS = 8;

/**
 * Where the fields of a block lie, with no object or string for any of them: the start of the first, and then for each
 * the key of its name and the start of the next line after it. A field goes by its slot, which is where its key is.
 */
export type FieldIndex = readonly number[] | Int32Array;

/** A name's length and outer letters. It is negative, so that a search of an index for it finds no position. */
export function keyOf(text: string, start: number, end: number): number {
  return -(
    ((end - start) << 16) |
    (((text.charCodeAt(start) | 32) & 255) << 8) |
    ((text.charCodeAt(end - 1) | 32) & 255)
  );
}

/** The first letter of a name, in lower case. */
export const initialOf = (key: number): number => (-key >> 8) & 255;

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
 * Whether a field's name lies from `start` to `end`. This is RFC 5322, section 2.2, with the blanks that its obsolete
 * syntax allows before the colon. A URL is no field.
 */
export function isFieldName(text: string, start: number, end: number): boolean {
  const limit = Math.min(text.length, end + MOST_BLANKS + 1);
  for (let at = end; at < limit && end > start; at++) {
    const code = text.charCodeAt(at);
    if (code === COLON) return !(at + 2 < text.length && text[at + 1] === '/' && text[at + 2] === '/');
    if (code !== SPACE && code !== TAB) break;
  }
  return false;
}

/** Whether `text` holds a lower-case word at `start`, in any letter case. */
export function hasWordAt(text: string, start: number, word: string): boolean {
  for (let at = 0; at < word.length; at++) {
    const code = text.charCodeAt(start + at);
    if ((code >= 0x41 && code <= 0x5a ? code + 32 : code) !== word.charCodeAt(at)) return false;
  }
  return true;
}

/** The slot of the next field of a lower-case name, or -1. */
export function slotOf(text: string, index: FieldIndex, name: string, after = 0): number {
  const key = keyOf(name, 0, name.length);
  let slot = index.indexOf(key, after + 1);
  while (slot >= 0 && !hasWordAt(text, index[slot - 1], name)) slot = index.indexOf(key, slot + 1);
  return slot;
}

/** As it is stored. */
export function nameAt(text: string, index: FieldIndex, slot: number): string {
  return text.slice(index[slot - 1], index[slot - 1] + (-index[slot] >> 16));
}

/** Where the value starts, which is after the colon. */
export function valueStart(text: string, index: FieldIndex, slot: number): number {
  let at = index[slot - 1] + (-index[slot] >> 16);
  while (at < text.length && text.charCodeAt(at) !== COLON) at++;
  return at + 1;
}

/** As it is stored, without its last line feed. */
export function valueAt(text: string, index: FieldIndex, slot: number): string {
  return text.slice(valueStart(text, index, slot), index[slot + 1] - 1);
}
