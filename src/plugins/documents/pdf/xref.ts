import { ByteReader } from '../../../io/byte-reader.js';
import { damaged, type ExpandError } from '../../../io/expand-error.js';
import { KIB } from '../../../io/limits.js';
import { breathe, overdue } from '../../../io/pacing.js';
import { type PdfFile, PRICE } from './file.js';
import { ObjectIndex, ObjectTable, TRAILER_KEYS } from './object-index.js';
import { type Dictionary, dictionaryOf, isCount, listOf, PdfStream } from './objects.js';
import type { Parser } from './parser.js';

const HEADER_WITHIN_BYTES = 64 * KIB;
const ROWS_AT_ONCE = 90;
const STREAM_ROWS_AT_ONCE = 4096;
const WIDEST_FIELD = 8;
const [OFFSET_ROW, COMPRESSED_ROW] = [1, 2];
/** What an update that was cut before its own `startxref` begins with. */
const FURTHER_OBJECT = /^\s*\d+\s*%%EOF[\s\0]*(%[^\r\n]*[\r\n]\s*){0,4}(\d+\s+\d+\s+obj|xref)/;

/** The data of a cross-reference stream, which is never encrypted and has no indirect parameters. */
type Decode = (stream: PdfStream) => AsyncIterable<Buffer>;

const broken = (): ExpandError => damaged('the cross-references of the PDF are broken');

/** Reads the cross-references from the newest back (ISO 32000, sections 7.5.4 to 7.5.8). Throws at any flaw. */
export async function readIndex(file: PdfFile, decode: Decode): Promise<ObjectIndex> {
  const marker = await file.findLast('startxref');
  const afterMarker = marker + 'startxref'.length;
  if (marker < 0 || FURTHER_OBJECT.test((await file.access.read(afterMarker, KIB)).toString('latin1'))) throw broken();
  // Offsets count from the header, wherever that is.
  const base = Math.max(0, (await file.access.read(0, HEADER_WITHIN_BYTES)).indexOf('%PDF-'));
  const reader = new SectionReader(file, decode, base);
  const { index } = reader;
  const seen = new Set<number>();
  for (let offset = await file.parse(afterMarker, (parser) => parser.digits()); !seen.has(offset); ) {
    seen.add(offset);
    const trailer = await reader.section(offset);
    for (const key of TRAILER_KEYS) index.trailer.set(key, index.trailer.get(key) ?? trailer.get(key));
    const previous = trailer.get('Prev');
    if (!previous) break;
    if (!isCount(previous)) throw broken();
    offset = previous;
  }
  return index;
}

/** Offsets, with 0 for a free row. Some writers mark an unused object as in use at offset 0. */
function tableRows(parser: Parser, count: number): number[] | undefined {
  const rows: number[] = [];
  while (rows.length < count) {
    const offset = parser.digits();
    if (parser.digits() < 0) return undefined;
    if (parser.accept('n')) rows.push(offset);
    else if (parser.accept('f')) rows.push(0);
    else return undefined;
  }
  return rows;
}

class SectionReader {
  readonly index = new ObjectIndex();
  #position = 0;

  constructor(
    readonly file: PdfFile,
    readonly decode: Decode,
    readonly base: number,
  ) {}

  /** Adds the objects that no newer section has listed, and gives the trailer. */
  async section(offset: number): Promise<Dictionary> {
    if (!isCount(offset)) throw broken();
    this.#position = this.base + offset;
    if (!(await this.#take((parser) => parser.accept('xref')))) return this.#stream(offset);
    const freed = await this.#table();
    const trailer = dictionaryOf(await this.#take((parser) => (parser.accept('trailer') ? parser.value() : undefined)));
    if (trailer.size === 0) throw broken();
    // A hybrid file's table calls the objects free that only its stream lists.
    const hidden = trailer.get('XRefStm');
    if (isCount(hidden)) await this.#stream(hidden);
    for (const number of freed.numbers()) if (!this.index.lists(number)) this.index.setFree(number);
    return trailer;
  }

  async #take<T>(read: (parser: Parser) => T): Promise<T> {
    const [result, length] = await this.file.parse(this.#position, (parser) => [read(parser), parser.at] as const);
    this.#position += length;
    return result;
  }

  /** Gives the free objects. */
  async #table(): Promise<ObjectTable> {
    const freed = new ObjectTable();
    for (;;) {
      const [first, count] = await this.#take((parser) => [parser.digits(), parser.digits()]);
      if (first < 0) return freed;
      if (!isCount(count) || !isCount(first + count)) throw broken();
      for (let number = first; number < first + count; ) {
        const rows = await this.#take((parser) => tableRows(parser, Math.min(ROWS_AT_ONCE, first + count - number)));
        if (!rows) throw broken();
        this.file.spend(rows.length * PRICE.row);
        for (const offset of rows) {
          if (offset === 0) freed.set(number, 1);
          else if (!this.index.lists(number)) this.index.setOffset(number, this.base + offset);
          number++;
        }
      }
    }
  }

  async #stream(offset: number): Promise<Dictionary> {
    const stream = (await this.file.objectAt(this.base + offset))?.value;
    if (!(stream instanceof PdfStream)) throw broken();
    const { dictionary } = stream;
    const widths = listOf(dictionary.get('W'));
    const ranges = listOf(dictionary.get('Index') ?? [0, dictionary.get('Size')]);
    if (widths.length < 3 || !widths.every(isCount) || !ranges.every(isCount)) throw broken();
    const rowBytes = widths.reduce((sum, width) => sum + width);
    if (widths[1] === 0 || rowBytes > 3 * WIDEST_FIELD) throw broken();
    const data = new ByteReader(this.decode(stream));
    try {
      for (let range = 0; range + 1 < ranges.length; range += 2) {
        for (let done = 0; done < ranges[range + 1]; done += STREAM_ROWS_AT_ONCE) {
          const length = Math.min(STREAM_ROWS_AT_ONCE, ranges[range + 1] - done) * rowBytes;
          const rows = await data.read(length);
          if (rows.length < length) throw broken();
          this.file.spend(PRICE.object + (length / rowBytes) * PRICE.row);
          this.#addRows(rows, ranges[range] + done, widths, rowBytes);
          if (overdue()) await breathe();
        }
      }
      // Its checksum is at its end.
      await data.skipTo(Number.POSITIVE_INFINITY);
    } finally {
      await data.close();
    }
    return dictionary;
  }

  #addRows(rows: Buffer, first: number, [typeBytes, locationBytes]: number[], rowBytes: number): void {
    const { index } = this;
    const field = (start: number, length: number): number => {
      let value = 0;
      for (let at = start; at < start + length; at++) value = value * 256 + rows[at];
      return value;
    };
    for (let at = 0, number = first; at < rows.length; at += rowBytes, number++) {
      if (index.lists(number)) continue;
      const location = field(at + typeBytes, locationBytes);
      const type = typeBytes > 0 ? field(at, typeBytes) : OFFSET_ROW;
      if (location > 0 && type === OFFSET_ROW) index.setOffset(number, this.base + location);
      else if (location > 0 && type === COMPRESSED_ROW) index.setObjectStream(number, location);
      else index.setFree(number);
    }
  }
}
