import { EMPTY, viewOf } from '../../io/bytes.js';
import { damaged } from '../../io/expand-error.js';
import { type RandomAccess, rangeAccess } from '../../io/random-access.js';

export function int32s(bytes: Buffer): Int32Array {
  const view = viewOf(bytes);
  return new Int32Array(bytes.length >> 2).map((_, index) => view.getInt32(index * 4, true));
}

const crossed = (): Error => damaged('the compound file has chains of sectors that cross');

/** An allocation table. No sector may be in two chains, which also keeps the cost of following them linear. */
export class Chains {
  /** The highest sector that another one leads to. */
  readonly lastLinked: number = -1;
  /** How many sectors the table has an entry for. */
  readonly listed: number;
  readonly #next: Int32Array;
  readonly #owners: Int32Array;

  /** @param count if a cut took some of the table, how many sectors there are. The unlisted are taken to lie in order. */
  constructor(table: Buffer, count = 0) {
    const stated = int32s(table);
    for (const sector of stated) if (sector > this.lastLinked) this.lastLinked = sector;
    this.listed = stated.length;
    this.#next = new Int32Array(Math.max(stated.length, count));
    this.#next.set(stated);
    for (let sector = stated.length; sector < count; sector++) this.#next[sector] = sector + 1;
    this.#owners = new Int32Array(this.#next.length);
  }

  /**
   * @param owner any number but zero that stands for the chain's user
   * @param needed how many sectors hold its bytes. Writers leave chains that run on past them into others.
   */
  follow(start: number, owner: number, needed = Number.POSITIVE_INFINITY): number[] {
    const sectors: number[] = [];
    const next = this.#next;
    for (let sector = start; sector >= 0 && sector < next.length && sectors.length < needed; sector = next[sector]) {
      // A chain that loops comes, within twice its length, to the sector that it had at half the way.
      if ((this.#owners[sector] || owner) !== owner || sector === sectors[sectors.length >> 1]) throw crossed();
      this.#owners[sector] = owner;
      sectors.push(sector);
      // Nothing says where such a chain ends.
      if (sector >= this.listed && needed === Number.POSITIVE_INFINITY) break;
    }
    if (sectors.indexOf(sectors[sectors.length - 1]) < sectors.length - 1) throw crossed();
    return sectors;
  }
}

/** `size` bytes that lie in sectors of `unit` bytes. Fragments are copied together, so that none keeps a larger block. */
export function scatteredAccess(
  file: RandomAccess,
  size: number,
  unit: number,
  positionOf: (index: number) => number,
): RandomAccess {
  async function read(position: number, wanted: number): Promise<Buffer> {
    const length = Math.min(wanted, size - position);
    if (position < 0 || length <= 0) return EMPTY;
    let joined: Buffer | undefined;
    let filled = 0;
    while (filled < length) {
      let index = Math.floor((position + filled) / unit);
      const offset = (position + filled) % unit;
      const start = positionOf(index) + offset;
      let run = unit - offset;
      while (filled + run < length && positionOf(++index) === start + run) run += unit;
      run = Math.min(run, length - filled);
      const bytes = await file.read(start, run);
      if (run === length) return bytes;
      joined ??= Buffer.alloc(length);
      filled += bytes.copy(joined, filled);
      if (bytes.length < run) break;
    }
    return joined?.subarray(0, filled) ?? EMPTY;
  }
  return { size, read, close: async () => {} };
}

/** A piece of a file, as a file of its own. */
export function pieceOf(file: RandomAccess, start: number, length: number): RandomAccess {
  return rangeAccess(file, start, Math.max(0, Math.min(length, file.size - start)));
}
