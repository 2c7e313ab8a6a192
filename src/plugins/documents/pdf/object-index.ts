import { unsupported } from '../../../io/expand-error.js';
import { ObjectTable } from './object-table.js';
import type { Dictionary } from './objects.js';

const FREE = -1;
const MOST_HOLDERS = 500_000;

/** Where the objects of a PDF's last revision lie. */
export class ObjectIndex {
  readonly trailer: Dictionary = new Map();
  /** The numbers of the object streams. */
  readonly holders = new Set<number>();
  /** An offset plus 1, or `FREE`, or -2 less the number of an object stream. */
  readonly #places = new ObjectTable();

  /** Whether it is listed, even as free. */
  lists(number: number): boolean {
    return this.#places.get(number) !== 0;
  }

  offsetOf(number: number): number | undefined {
    const place = this.#places.get(number);
    return place > 0 ? place - 1 : undefined;
  }

  holderOf(number: number): number | undefined {
    const place = this.#places.get(number);
    return place < FREE ? -2 - place : undefined;
  }

  has(number: number): boolean {
    return this.lists(number) && this.#places.get(number) !== FREE;
  }

  setOffset(number: number, offset: number): void {
    this.#places.set(number, offset + 1);
  }

  setHolder(number: number, holder: number): void {
    this.#places.set(number, -2 - holder);
    if (this.holders.size < MOST_HOLDERS) this.holders.add(holder);
    else if (!this.holders.has(holder)) throw unsupported('a PDF with so many object streams');
  }

  setFree(number: number): void {
    this.#places.set(number, FREE);
  }

  numbers(): Iterable<number> {
    return this.#places.numbers();
  }
}
