import { fitted, splitExtension } from '../engine/names.js';

/** Names that some file system would take for one another are one name. */
function folded(name: string): string {
  return /^[ -~]*$/.test(name) ? name.toLowerCase() : name.normalize('NFC').toUpperCase().toLowerCase();
}

/** The names in one folder. It gives out only free ones, numbered where they collide, as in `a (2).txt`. */
export class Numbering {
  /** Folded names. */
  readonly #taken: Set<string>;
  /** For each name that was wanted twice, the number to try next, so that many of one name cost linear time. */
  readonly #numbers = new Map<string, number>();

  constructor(existing: string[] = []) {
    this.#taken = new Set(existing.map(folded));
  }

  claim(wanted: string, suffix = ''): string {
    const [stem, extension] = splitExtension(wanted);
    const plain = suffix ? fitted(stem, extension + suffix) : wanted;
    if (this.#take(plain)) return plain;
    // Long names that differ only in what numbering cuts off share a count.
    const key = folded(fitted(stem, ` (1000000)${extension}${suffix}`));
    for (let number = this.#numbers.get(key) ?? 2; ; number++) {
      const name = fitted(stem, ` (${number})${extension}${suffix}`);
      if (!this.#take(name)) continue;
      this.#numbers.set(key, number + 1);
      return name;
    }
  }

  #take(name: string): boolean {
    const { size } = this.#taken;
    return this.#taken.add(folded(name)).size > size;
  }
}
