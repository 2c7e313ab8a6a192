import { findMark } from '../../../formats/zip/rescue.js';
import { CR, hasAt, LF, SPACE } from '../../../io/bytes.js';
import { type ExpandError, unsupported } from '../../../io/expand-error.js';
import { KIB, MIB } from '../../../io/limits.js';
import { breathe, overdue } from '../../../io/pacing.js';
import type { RandomAccess } from '../../../io/random-access.js';
import type { Work } from '../../../io/work.js';
import { isCount, PdfStream, type Reference, type Value } from './objects.js';
import { Parser } from './parser.js';

const FIRST_WINDOW_BYTES = 2 * KIB;
/** An object is parsed in one go, a stream's data aside. */
export const LARGEST_OBJECT_BYTES = 4 * MIB;
const SEARCH_BYTES = 32 * KIB;
/** In units of work. An index may lead to the same bytes any number of times, so every reading is charged. */
export const PRICE = { object: 3, value: 0.12, byte: 0.01, slowByte: 0.04, row: 0.15, filter: 40 };
const END_OF_STREAM = 'endstream';

export const tooLarge = (): ExpandError => unsupported('a PDF object of over 4 MiB or with so many values');

interface StoredObject {
  reference: Reference;
  value: Value;
  isBroken: boolean;
  end: number;
}

/** How long a stream's data is, and how that is known. */
interface Extent {
  length: number;
  basis: 'stated' | 'found' | 'cut';
}

/** A PDF's bytes, and what can be read at an offset without knowing the rest. */
export class PdfFile {
  constructor(
    readonly access: RandomAccess,
    readonly work: Work,
  ) {}

  spend(units: number): void {
    this.work.spend(units, 'reading a PDF');
  }

  /** Charges for what a parser has just read, which is one object at most. */
  spendOn({ isShort, bytes, at, lookedTo, values }: Parser): void {
    this.spend(PRICE.object + values * PRICE.value + (isShort ? bytes.length : Math.max(at, lookedTo)) * PRICE.byte);
  }

  /** Runs `read` on a window at `offset`, and again on a larger one for as long as it runs short. */
  async parse<T>(offset: number, read: (parser: Parser) => T): Promise<T> {
    for (let length = FIRST_WINDOW_BYTES; ; length = Math.min(length * 8, LARGEST_OBJECT_BYTES)) {
      const parser = new Parser(await this.access.read(offset, length));
      const result = read(parser);
      this.spendOn(parser);
      if (overdue()) await breathe();
      if (parser.isOverfull) throw tooLarge();
      if (!parser.isShort || parser.bytes.length < length) return result;
      if (length === LARGEST_OBJECT_BYTES) throw tooLarge();
    }
  }

  /** `null` if none starts there. */
  objectAt(offset: number): Promise<StoredObject | null> {
    return this.parse(offset, (parser) => {
      const reference = parser.objectHeader();
      if (!reference) return null;
      let value = parser.value();
      if (value instanceof Map && !parser.isBroken && parser.accept('stream'))
        value = new PdfStream(value, offset + dataStart(parser), reference);
      return { reference, value, isBroken: parser.isBroken, end: offset + parser.at };
    });
  }

  /** @param stated its `/Length`, which holds only if `endstream` follows there */
  async extentOf({ start }: PdfStream, stated: Value): Promise<Extent> {
    if (isCount(stated)) {
      const after = new Parser(await this.access.read(start + stated, 64));
      if (after.accept(END_OF_STREAM) || after.accept('endobj')) return { length: stated, basis: 'stated' };
    }
    // A PDF that is stored as it is has streams of its own, which end before its `%%EOF`.
    const holdsPdf = hasAt(await this.access.read(start, 5), 0, '%PDF-');
    for (let end = await this.#findEnd(start); end !== undefined; end = await this.#findEnd(end + 1)) {
      const from = Math.max(start, end - 32);
      const before = await this.access.read(from, end - from);
      if (holdsPdf && !before.includes('%%EOF')) continue;
      // The line end before `endstream` is no part of the data.
      const lineEnd = before.at(-1) === LF ? 1 + Number(before.at(-2) === CR) : Number(before.at(-1) === CR);
      return { length: end - lineEnd - start, basis: 'found' };
    }
    const rest = Math.max(0, this.access.size - start);
    return { length: isCount(stated) ? Math.min(stated, rest) : rest, basis: 'cut' };
  }

  /** -1 if it is not there. */
  async findLast(word: string): Promise<number> {
    for (let end = this.access.size; end > 0; end -= SEARCH_BYTES) {
      const start = Math.max(0, end - SEARCH_BYTES);
      const found = (await this.access.read(start, end - start + word.length)).lastIndexOf(word);
      if (found >= 0) return start + found;
      if (overdue()) await breathe();
    }
    return -1;
  }

  async #findEnd(from: number): Promise<number | undefined> {
    const end = await findMark(this.access, Buffer.from(END_OF_STREAM), from, this.access.size);
    this.spend(PRICE.object + Math.max(0, (end ?? this.access.size) - from) * PRICE.byte);
    return end;
  }
}

/** Past the line end after `stream`. Writers also put spaces before it, or end the line with a lone CR. */
function dataStart(parser: Parser): number {
  const { bytes } = parser;
  let at = parser.at;
  while (bytes[at] === SPACE) at++;
  parser.isShort ||= at + 2 > bytes.length;
  if (bytes[at] === CR) return bytes[at + 1] === LF ? at + 2 : at + 1;
  return bytes[at] === LF ? at + 1 : parser.at;
}
