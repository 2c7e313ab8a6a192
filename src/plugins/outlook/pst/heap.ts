import type { Faults } from '../../../formats/faults.js';
import { EMPTY } from '../../../io/bytes.js';
import { damaged, type ExpandError } from '../../../io/expand-error.js';
import { readBlocks, readSubnodes } from './block-trees.js';
import { STORE } from './header.js';
import { kindOf, NODE_KIND, type Store, type StoreNode } from './store.js';

const HEAP_SIGNATURE = 0xec;
const HEADER_BYTES = 8;

/** A value: its bytes if it is short, else the id of its top block. It is `undefined` if it cannot be found. */
export type Data = Buffer | number | undefined;

export const brokenHeap = (): ExpandError => damaged(`the properties of an item in ${STORE} are broken`);

/** A node's data as numbered items, with the subnodes in which longer values lie. */
export class Heap {
  readonly subnodes: Map<number, StoreNode>;
  readonly #blocks: Buffer[];
  readonly #indexBits: number;

  private constructor(blocks: Buffer[], subnodes: Map<number, StoreNode>, indexBits: number) {
    this.subnodes = subnodes;
    this.#blocks = blocks;
    this.#indexBits = indexBits;
  }

  static async of(store: Store, node: StoreNode, faults: Faults): Promise<Heap> {
    const blocks = await readBlocks(store, node.data, faults);
    return new Heap(blocks, await readSubnodes(store, node, faults), store.layout.heapIndexBits);
  }

  /** The item from which the others are found, if the heap is of that kind. */
  root(kind: number): Buffer | undefined {
    const [first = EMPTY] = this.#blocks;
    const fits = first.length >= HEADER_BYTES && first[2] === HEAP_SIGNATURE && first[3] === kind;
    return fits ? this.item(first.readUInt32LE(4)) : undefined;
  }

  item(id: number): Buffer | undefined {
    if (id === 0) return EMPTY;
    const index = (id >>> 5) & (2 ** this.#indexBits - 1);
    const block = this.#blocks[id >>> (5 + this.#indexBits)];
    if (!block || block.length < 2 || index === 0) return undefined;
    // A block begins with the place of its map: two counts, and then where each item starts and the last one ends.
    const map = block.readUInt16LE(0);
    const bounds = map + 2 + index * 2;
    if (bounds + 4 > block.length || index > block.readUInt16LE(map)) return undefined;
    const start = block.readUInt16LE(bounds);
    const end = block.readUInt16LE(bounds + 2);
    return start <= end && end <= map ? block.subarray(start, end) : undefined;
  }

  /** @param id of an item or of a subnode */
  data(id: number): Data {
    return kindOf(id) === NODE_KIND.heapItem ? this.item(id) : this.subnodes.get(id)?.data;
  }
}
