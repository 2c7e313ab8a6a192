import { inflateAtOnce } from '../../../codecs/deflate/inflate.js';
import { Faults } from '../../../formats/faults.js';
import { damaged, truncated } from '../../../io/expand-error.js';
import { type Limits, MIB } from '../../../io/limits.js';
import { breathe, overdue } from '../../../io/pacing.js';
import type { RandomAccess } from '../../../io/random-access.js';
import type { Context } from '../../context.js';
import { checksumOf } from '../stored/values.js';
import { BTree } from './b-tree.js';
import { type Header, type Layout, readWord, STORE } from './header.js';

const ZLIB_HEADER_BYTES = 2;
/** Copies of a message share their blocks and blocks may be deflated, so a sound store is read more than once over. */
const FREE_READINGS = 16;
/** The work of reading a block, and of the error if it is missing. */
const BLOCK_WORK = 16;

/** The low five bits of a node's id tell its kind. */
export const NODE_KIND = { heapItem: 0, folder: 2, message: 4, attachment: 5, hiddenMessage: 8 };
export const kindOf = (nodeId: number): number => nodeId & 31;

/** A folder, a message, a table or a long value. Its two trees are known by the ids of their top blocks, or 0. */
export interface StoreNode {
  id: number;
  data: number;
  subnodes: number;
}

/** Such a block lists other blocks, and is never encoded. */
export const isInternal = (blockId: number): boolean => (blockId & 2) !== 0;

/** The nodes and blocks of a store, read in place. */
export class Store {
  /** What is wrong with it that belongs to no message. */
  readonly faults = new Faults();
  readonly layout: Layout;
  readonly context: Context;
  readonly limits: Limits;
  readonly #access: RandomAccess;
  readonly #header: Header;
  readonly #nodes: BTree;
  readonly #blocks: BTree;
  #freeBytes: number;

  constructor(access: RandomAccess, header: Header, context: Context) {
    this.layout = header.layout;
    this.limits = context.limits;
    this.#access = access;
    this.#header = header;
    this.context = context;
    this.#nodes = new BTree(access, header, 'nodes', this.faults);
    this.#blocks = new BTree(access, header, 'blocks', this.faults);
    this.#freeBytes = access.size * FREE_READINGS + MIB;
    this.faults.note(header.fault ?? (access.size < header.fileSize ? truncated(STORE) : undefined));
  }

  async *nodes(): AsyncGenerator<StoreNode & { parent: number }> {
    for await (const entry of this.#nodes.entries()) yield this.#withParent(entry);
  }

  async node(id: number): Promise<(StoreNode & { parent: number }) | undefined> {
    const entry = await this.#nodes.find(id);
    return entry && this.#withParent(entry);
  }

  /** Three words, in the index of nodes and in a list of subnodes alike. */
  nodeAt(bytes: Buffer, offset: number): StoreNode {
    const word = (index: number): number => readWord(this.layout, bytes, offset + index * this.layout.wordBytes);
    return { id: bytes.readUInt32LE(offset), data: word(1), subnodes: word(2) };
  }

  /** Nodes that point at the same blocks can take any amount of work without yielding a byte, so the limits see it. */
  charge(bytes: number): void {
    this.#freeBytes -= bytes;
    if (this.#freeBytes < 0) this.context.count({ bytes });
  }

  /** For records that take more work than their few bytes tell. */
  spend(units: number): void {
    this.context.work.spend(units, `reading ${STORE}`);
  }

  /** A block's content. If it only fails its checksum, it is given all the same and `faults` is told. */
  async block(blockId: number, faults: Faults): Promise<Buffer> {
    const { wordBytes, block, trailer } = this.layout;
    const id = blockId - (blockId % 2);
    if (overdue()) await breathe();
    this.spend(BLOCK_WORK);
    const entry = await this.#blocks.find(id);
    if (!entry) throw damaged(`a block of ${STORE} is missing from its index`);
    const size = entry.readUInt16LE(2 * wordBytes);
    const length = Math.ceil((size + block.trailerBytes) / block.alignment) * block.alignment;
    const bytes = await this.#access.read(readWord(this.layout, entry, wordBytes), length);
    if (bytes.length < length) throw truncated(STORE);

    const end = bytes.subarray(length - block.trailerBytes);
    const statedId = readWord(this.layout, end, trailer.id);
    let content = bytes.subarray(0, size);
    const isSound = checksumOf(content) === end.readUInt32LE(trailer.checksum);
    if (statedId - (statedId % 2) !== id || end.readUInt16LE(0) !== size) {
      const fault = damaged(`a block of ${STORE} is not where its index says`);
      if (!isSound) throw fault;
      faults.note(fault);
    }
    if (!isSound) faults.note(damaged(`a block of ${STORE} fails its checksum`));
    const fullSize = block.mayDeflate ? entry.readUInt16LE(2 * wordBytes + 2) : size;
    this.charge(Math.max(size, fullSize));
    if (fullSize !== size) content = inflated(content, fullSize, this.context);
    return isInternal(id) ? content : this.#header.decode(content, id);
  }

  #withParent(entry: Buffer): StoreNode & { parent: number } {
    return { ...this.nodeAt(entry, 0), parent: entry.readUInt32LE(3 * this.layout.wordBytes) };
  }
}

function inflated(packed: Buffer, size: number, { work }: Context): Buffer {
  const output = inflateAtOnce(packed.subarray(ZLIB_HEADER_BYTES), size, size, work)?.output;
  if (output?.length !== size) throw damaged(`a block of ${STORE} does not inflate`);
  return output;
}
