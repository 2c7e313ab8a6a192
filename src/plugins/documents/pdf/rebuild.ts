import { hasZlibHeader } from '../../../codecs/pdf-filters/flate.js';
import { Faults } from '../../../formats/faults.js';
import { KIB } from '../../../io/limits.js';
import { breathe, overdue } from '../../../io/pacing.js';
import { type PdfFile, PRICE } from './file.js';
import { ObjectIndex, TRAILER_KEYS } from './object-index.js';
import { type Dictionary, dictionaryOf, listOf, PdfStream, type Reference } from './objects.js';

const WINDOW_BYTES = 32 * KIB;
/** More than a landmark takes. */
const OVERLAP_BYTES = 64;
const LANDMARKS = /(?<!\d)\d{1,10}[\s\0]{1,8}\d{1,5}[\s\0]{0,8}obj|trailer|startxref|%%EOF\s{0,8}(PK|7z|Rar!)?/g;

/** Finds the objects by their headers. A later one takes the place of an earlier, as an update's does. */
export async function rebuildIndex(file: PdfFile): Promise<Scanner> {
  const scanner = new Scanner(file);
  for (let start = 0; start < file.access.size; ) {
    const text = (await file.access.read(start, WINDOW_BYTES + OVERLAP_BYTES)).toString('latin1');
    file.spend(PRICE.object + text.length * PRICE.byte);
    if (overdue()) await breathe();
    const landmarks = new RegExp(LANDMARKS);
    let next = WINDOW_BYTES;
    for (let found = landmarks.exec(text); found && found.index < WINDOW_BYTES; found = landmarks.exec(text)) {
      // An archive that follows the PDF may hold another.
      if (found[1]) return scanner.finish();
      const end = (await scanner.visit(found[0], start + found.index)) - start;
      landmarks.lastIndex = Math.max(landmarks.lastIndex, Math.min(end, text.length));
      next = Math.max(next, end, landmarks.lastIndex);
    }
    start += next;
  }
  return scanner.finish();
}

/** What a pass over a whole PDF finds, when its cross-references are of no use. */
class Scanner {
  /** Without the objects that lie in object streams, since those may be encrypted. */
  readonly index = new ObjectIndex();
  /** Why an object could not be read. */
  readonly faults = new Faults();
  isCut = true;
  /** If no trailer is left to say whether it is encrypted: what its compressed streams show. */
  lostTrailer: 'plain' | 'encrypted' | 'unknown' | undefined;
  #catalog: Reference | undefined;
  #encryption: Reference | undefined;
  /** The Flate streams that begin as such, less those that do not. */
  #plainStreams = 0;

  constructor(readonly file: PdfFile) {}

  /** Gives the offset from which to look on. */
  async visit(landmark: string, offset: number): Promise<number> {
    this.file.spend(PRICE.object);
    if (landmark.endsWith('obj')) return (await this.faults.tolerate(this.#object(offset))) ?? offset;
    if (landmark !== 'trailer') this.isCut = false;
    else {
      const read = this.file.parse(offset + landmark.length, (parser) => [parser.value(), parser.isBroken]);
      const [trailer, isBroken] = (await this.faults.tolerate(read)) ?? [];
      if (!isBroken) this.#trailer(dictionaryOf(trailer));
    }
    return offset;
  }

  finish(): this {
    const { trailer } = this.index;
    const isLost = !trailer.has('Root');
    const look = this.#plainStreams > 0 ? 'plain' : this.#plainStreams < 0 ? 'encrypted' : 'unknown';
    if (isLost) trailer.set('Root', this.#catalog);
    if (!trailer.has('Encrypt') && (isLost || look === 'encrypted')) trailer.set('Encrypt', this.#encryption);
    if (isLost && !trailer.get('Encrypt')) this.lostTrailer = look;
    return this;
  }

  #trailer(dictionary: Dictionary): void {
    for (const key of TRAILER_KEYS) if (dictionary.get(key)) this.index.trailer.set(key, dictionary.get(key));
  }

  async #object(offset: number): Promise<number> {
    const object = await this.file.objectAt(offset);
    if (!object) return offset;
    const { reference, value } = object;
    const dictionary = dictionaryOf(value);
    const type = dictionary.get('Type');
    this.isCut = true;
    if (object.isBroken && this.index.has(reference.number)) return offset;
    this.index.setOffset(reference.number, offset);
    this.index.objectStreams.delete(reference.number);
    if (type === 'Catalog') this.#catalog = reference;
    if (dictionary.has('Filter') && ['O', 'Recipients', 'CF'].some((key) => dictionary.has(key)))
      this.#encryption = reference;
    // A string that was left open has swallowed the objects after it.
    if (!(value instanceof PdfStream)) return object.isBroken ? offset : object.end;
    const { length, basis } = await this.file.extentOf(value, dictionary.get('Length'));
    if (type === 'ObjStm') this.index.objectStreams.add(reference.number);
    if (type === 'XRef') this.#trailer(dictionary);
    else if (length > 1 && listOf(dictionary.get('Filter'))[0] === 'FlateDecode')
      this.#plainStreams += hasZlibHeader(await this.file.access.read(value.start, 2)) ? 1 : -1;
    return basis === 'cut' ? this.file.access.size : value.start + length;
  }
}
