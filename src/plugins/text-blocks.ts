import { ByteReader } from '../io/byte-reader.js';
import { hasAt, isPadding, isWhiteSpace } from '../io/bytes.js';
import { KIB } from '../io/limits.js';
import { type RandomAccess, readRange } from '../io/random-access.js';

/** No mark matches or looks ahead further. */
const LONGEST_MARK = 2 * KIB;
const LARGEST_WINDOW = 48 * KIB;
/** As far as a mark looks behind, which is past a byte order mark. */
const BEHIND_BYTES = 4;

/** For patterns: a line break as any system saves it. */
export const LINE_END = String.raw`(?:\r\n?|\n)`;

/** How an encoded block is told from the text around it. Each byte is a character, and both patterns are global. */
export interface Marks {
  opening: RegExp;
  /** It is sought after the opening, and the block ends where it does. */
  closing: RegExp;
}

export interface Section {
  start: number;
  length: number;
  kind: 'text' | 'block' | 'unclosed block';
}

/** The first match at or after `from`. The window grows, so that a near match costs little. */
async function search(text: RandomAccess, from: number, mark: RegExp): Promise<[number, number] | undefined> {
  for (let at = from, step = KIB; at < text.size; at += step, step = Math.min(step * 4, LARGEST_WINDOW)) {
    const start = Math.max(0, at - BEHIND_BYTES);
    const window = (await text.read(start, at - start + step + LONGEST_MARK)).toString('latin1');
    mark.lastIndex = at - start;
    const match = mark.exec(window);
    if (match && start + match.index < at + step) return [start + match.index, start + match.index + match[0].length];
  }
  return undefined;
}

export async function isPaddingBetween(access: RandomAccess, start: number, end: number): Promise<boolean> {
  return start >= end || !(await new ByteReader(readRange(access, start, end - start)).skipWhile(isPadding));
}

/** Splits some text into its blocks and the text around them. Only what is blank is left out. */
export async function* sectionsOf(text: RandomAccess, { opening, closing }: Marks): AsyncGenerator<Section> {
  const firstCharacter = hasAt(await text.read(0, 3), 0, '\xef\xbb\xbf') ? 3 : 0;
  for (let at = 0; at < text.size; ) {
    const [start, opened] = (await search(text, at, opening)) ?? [text.size, text.size];
    if (!(await isPaddingBetween(text, at || firstCharacter, start)))
      yield { start: at, length: start - at, kind: 'text' };
    if (start === text.size) return;
    const end = (await search(text, opened, closing))?.[1];
    at = end ?? text.size;
    yield { start, length: at - start, kind: end === undefined ? 'unclosed block' : 'block' };
  }
}

/** Whether a block opens in `contents`: anywhere, or with nothing but blanks before it. */
export function hasBlock(contents: Buffer, opening: RegExp, isAnywhere: boolean): boolean {
  const text = contents.toString('latin1', 0, isAnywhere ? undefined : LONGEST_MARK);
  const at = text.search(opening);
  return at >= 0 && (isAnywhere || /^(\xef\xbb\xbf)?\s*$/.test(text.slice(0, at)));
}

/** The first byte past a byte order mark and blanks, by which most content is turned away without making a string. */
export function firstVisibleByte(contents: Buffer): number {
  let at = contents[0] === 0xef ? 3 : 0;
  while (at < KIB && isWhiteSpace(contents[at])) at++;
  return contents[at];
}
