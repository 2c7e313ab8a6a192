import { unsupported } from '../../../io/expand-error.js';
import type { Dictionary } from './objects.js';

/** The entries of a trailer that are kept. */
export const TRAILER_KEYS = ['Root', 'Encrypt', 'ID'];
const FREE = -1;
const MOST_OBJECT_STREAMS = 500_000;

const PAGE_ENTRIES = 256;
/** Room for the 8,388,607 objects that a PDF may have (ISO 32000-1, annex C), in 64 MiB. */
const MOST_PAGES = 32_768;

/** A number for each object number, 0 at first. A `Map` would take ten times the memory. */
export class ObjectTable {
  readonly #pages = new Map<number, Float64Array>();

  get(number: number): number {
    return this.#pages.get(Math.floor(number / PAGE_ENTRIES))?.[number % PAGE_ENTRIES] ?? 0;
  }

  set(number: number, value: number): void {
    const index = Math.floor(number / PAGE_ENTRIES);
    let page = this.#pages.get(index);
    if (!page) {
      if (this.#pages.size === MOST_PAGES) throw unsupported('a PDF with so many objects');
      page = new Float64Array(PAGE_ENTRIES);
      this.#pages.set(index, page);
    }
    page[number % PAGE_ENTRIES] = value;
  }

  *numbers(): Generator<number> {
    for (const [index, page] of this.#pages) {
      for (let entry = 0; entry < PAGE_ENTRIES; entry++) if (page[entry] !== 0) yield index * PAGE_ENTRIES + entry;
    }
  }
}

/** Where the objects of a PDF's last revision lie. */
export class ObjectIndex {
  readonly trailer: Dictionary = new Map();
  /** The numbers of the object streams. */
  readonly objectStreams = new Set<number>();
  /** An offset plus 1, or `FREE`, or -2 less the number of an object stream. */
  readonly #locations = new ObjectTable();

  /** Whether it is listed, even as free. */
  lists(number: number): boolean {
    return this.#locations.get(number) !== 0;
  }

  offsetOf(number: number): number | undefined {
    const location = this.#locations.get(number);
    return location > 0 ? location - 1 : undefined;
  }

  objectStreamOf(number: number): number | undefined {
    const location = this.#locations.get(number);
    return location < FREE ? -2 - location : undefined;
  }

  has(number: number): boolean {
    return this.lists(number) && this.#locations.get(number) !== FREE;
  }

  setOffset(number: number, offset: number): void {
    this.#locations.set(number, offset + 1);
  }

  setObjectStream(number: number, holder: number): void {
    this.#locations.set(number, -2 - holder);
    if (this.objectStreams.size < MOST_OBJECT_STREAMS) this.objectStreams.add(holder);
    else if (!this.objectStreams.has(holder)) throw unsupported('a PDF with so many object streams');
  }

  setFree(number: number): void {
    this.#locations.set(number, FREE);
  }

  numbers(): Iterable<number> {
    return this.#locations.numbers();
  }
}
