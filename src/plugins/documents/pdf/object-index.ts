import { unsupported } from '../../../io/expand-error.js';
import { ObjectTable } from './object-table.js';
import type { Dictionary } from './objects.js';

const FREE = -1;
const MOST_OBJECT_STREAMS = 500_000;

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
