import type { Faults } from '../../../formats/faults.js';
import { BoundedMap } from '../../../io/bounded-map.js';
import { damaged, truncated } from '../../../io/expand-error.js';
import { MIB } from '../../../io/limits.js';
import { breathe, overdue } from '../../../io/pacing.js';
import type { RandomAccess } from '../../../io/random-access.js';
import { checksumOf } from '../stored/values.js';
import { type Header, type Layout, readWord, STORE } from './header.js';

const CACHE_BYTES = MIB;
const MAX_LEVEL = 8;
const PAGE_TYPE = { blocks: 0x80, nodes: 0x81 };

interface Page {
  bytes: Buffer;
  count: number;
  entryBytes: number;
  /** 0 for a leaf. Each page lies above its children, so no path can loop. */
  level: number;
}

/** One of a store's two indexes: of nodes, or of blocks. */
export class BTree {
  readonly #access: RandomAccess;
  readonly #layout: Layout;
  readonly #kind: keyof typeof PAGE_TYPE;
  readonly #root: number;
  readonly #faults: Faults;
  /** By position, the least recently used first. */
  readonly #cache: BoundedMap<number, Page>;

  /** @param faults gets a page's failed checksum. The page is used all the same, since each block has its own. */
  constructor(access: RandomAccess, { layout, roots }: Header, kind: keyof typeof PAGE_TYPE, faults: Faults) {
    this.#access = access;
    this.#layout = layout;
    this.#kind = kind;
    this.#root = roots[kind];
    this.#faults = faults;
    this.#cache = new BoundedMap(CACHE_BYTES / layout.page.bytes);
  }

  /** The leaf entry that has this key. */
  async find(key: number): Promise<Buffer | undefined> {
    for (let position = this.#root, above = MAX_LEVEL + 1; ; ) {
      const page = this.#cached(position, above) ?? (await this.#load(position, above));
      let index = -1;
      for (let high = page.count - 1; index < high; ) {
        const middle = (index + high + 1) >> 1;
        if (this.#keyAt(page, middle) <= key) index = middle;
        else high = middle - 1;
      }
      if (index < 0) return undefined;
      if (page.level === 0) return this.#keyAt(page, index) === key ? entryAt(page, index) : undefined;
      position = this.#childAt(page, index);
      above = page.level;
    }
  }

  /** Every leaf entry that can be reached, in order. A page that cannot be read is noted and passed over. */
  entries(): AsyncGenerator<Buffer> {
    return this.#entriesBelow(this.#root, MAX_LEVEL + 1, new Set());
  }

  async *#entriesBelow(position: number, above: number, seen: Set<number>): AsyncGenerator<Buffer> {
    if (overdue()) await breathe();
    if (seen.has(position)) return this.#faults.note(damaged(`the index of ${STORE} holds a page twice`));
    const page = await this.#faults.tolerate(this.#load(position, above));
    if (position < this.#access.size) seen.add(position);
    for (let index = 0; page && index < page.count; index++) {
      if (page.level === 0) yield entryAt(page, index);
      else yield* this.#entriesBelow(this.#childAt(page, index), page.level, seen);
    }
  }

  /** A node's id fills half of a wide word, and the lowest bit of a block's id is no part of it. */
  #keyAt({ bytes, entryBytes }: Page, index: number): number {
    if (this.#kind === 'nodes') return bytes.readUInt32LE(index * entryBytes);
    const id = readWord(this.#layout, bytes, index * entryBytes);
    return id - (id % 2);
  }

  /** A branch is a key, and then its page's id and position. */
  #childAt({ bytes, entryBytes }: Page, index: number): number {
    return readWord(this.#layout, bytes, index * entryBytes + 2 * this.#layout.wordBytes);
  }

  #cached(position: number, above: number): Page | undefined {
    const page = this.#cache.get(position);
    if (!page || page.level >= above) return undefined;
    this.#cache.delete(position);
    this.#cache.set(position, page);
    return page;
  }

  async #load(position: number, above: number): Promise<Page> {
    const { page: at, trailer, wordBytes } = this.#layout;
    // A view would keep the whole of a larger read alive.
    const bytes = Buffer.from(new Uint8Array(await this.#access.read(position, at.bytes)).buffer);
    if (bytes.length < at.bytes) throw truncated(STORE);
    const count = bytes.readUIntLE(at.count, at.countBytes);
    const page = { bytes, count, entryBytes: bytes[at.entryBytes], level: bytes[at.level] };
    const leastBytes = 3 * wordBytes + (page.level === 0 && this.#kind === 'nodes' ? 4 : 0);
    const isPage = position % at.bytes === 0 && bytes[at.trailer] === PAGE_TYPE[this.#kind] && page.level < above;
    if (!isPage || page.entryBytes < leastBytes || count * page.entryBytes > at.count)
      throw damaged(`a page of the index of ${STORE} is broken`);
    if (checksumOf(bytes.subarray(0, at.trailer)) !== bytes.readUInt32LE(at.trailer + trailer.checksum))
      this.#faults.note(damaged(`a page of the index of ${STORE} fails its checksum`));
    this.#cache.set(position, page);
    return page;
  }
}

function entryAt({ bytes, entryBytes }: Page, index: number): Buffer {
  return bytes.subarray(index * entryBytes, (index + 1) * entryBytes);
}
