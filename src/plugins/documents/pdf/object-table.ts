import { unsupported } from '../../../io/expand-error.js';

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
