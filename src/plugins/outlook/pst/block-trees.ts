// A node's data, and its list of subnodes, are each one block or a shallow tree of them.

import { Faults } from '../../../formats/faults.js';
import { ChunkList } from '../../../io/chunk-list.js';
import { damaged } from '../../../io/expand-error.js';
import { enforce, KIB } from '../../../io/limits.js';
import { readWord, STORE } from './header.js';
import { isInternal, type Store, type StoreNode } from './store.js';

const BLOCK_TYPE = { data: 1, subnodes: 2 };
const DATA_HEADER_BYTES = 8;
const MAX_DATA_LEVEL = 2;
const MAX_SUBNODE_LEVEL = 1;
const CHUNK_BYTES = 128 * KIB;

const brokenList = (): Error => damaged(`a list of blocks in ${STORE} is broken`);

/** A list opens with its type, level and count. Each lies above those that it names, so none can loop. */
function listOf(block: Buffer, type: number, maxLevel: number): { level: number; count: number } {
  if (block.length < 4 || block[0] !== type || block[1] > maxLevel) throw brokenList();
  return { level: block[1], count: block.readUInt16LE(2) };
}

/** The blocks of some data, in order. */
export async function* blocksOf(
  store: Store,
  id: number,
  faults: Faults,
  maxLevel = MAX_DATA_LEVEL,
): AsyncGenerator<Buffer> {
  if (id === 0) return;
  const block = await store.block(id, faults);
  if (!isInternal(id)) return yield block;
  const { wordBytes } = store.layout;
  const { level, count } = listOf(block, BLOCK_TYPE.data, maxLevel);
  if (DATA_HEADER_BYTES + count * wordBytes > block.length) throw brokenList();
  let left = block.readUInt32LE(4);
  for (let index = 0; index < count; index++) {
    const child = readWord(store.layout, block, DATA_HEADER_BYTES + index * wordBytes);
    const leaves = isInternal(child) ? blocksOf(store, child, faults, level - 1) : [await store.block(child, faults)];
    for await (const leaf of leaves) {
      left -= leaf.length;
      if (left < 0) throw damaged(`data in ${STORE} is longer than it says`);
      yield leaf;
    }
  }
  if (left > 0) throw damaged(`data in ${STORE} is shorter than it says`);
}

export async function sizeOfData(store: Store, id: number, faults: Faults): Promise<number> {
  if (id === 0) return 0;
  const block = await store.block(id, faults);
  if (!isInternal(id)) return block.length;
  if (block.length < DATA_HEADER_BYTES) throw brokenList();
  return block.readUInt32LE(4);
}

/** The blocks up to the first that cannot be read. */
export async function readBlocks(store: Store, id: number, faults: Faults): Promise<Buffer[]> {
  const blocks: Buffer[] = [];
  let size = 0;
  for await (const block of faults.until(blocksOf(store, id, faults))) {
    size += block.length;
    enforce(store.limits, 'maxPartBytes', size, `a value in ${STORE}`);
    blocks.push(block);
  }
  return blocks;
}

/** Gives every byte that can be read, and then throws what was wrong with them. */
export async function* streamData(store: Store, id: number): AsyncGenerator<Buffer> {
  const faults = new Faults();
  let chunk = new ChunkList();
  for await (const block of faults.until(blocksOf(store, id, faults))) {
    chunk.push(block);
    if (chunk.length < CHUNK_BYTES) continue;
    yield chunk.join();
    chunk = new ChunkList();
  }
  if (chunk.length > 0) yield chunk.join();
  faults.throwFirst();
}

/** A node's subnodes by id, as far as they can be read. */
export async function readSubnodes(store: Store, node: StoreNode, faults: Faults): Promise<Map<number, StoreNode>> {
  const { wordBytes } = store.layout;
  const subnodes = new Map<number, StoreNode>();
  async function gather(id: number, maxLevel: number): Promise<void> {
    const block = await store.block(id, faults);
    const { level, count } = listOf(block, BLOCK_TYPE.subnodes, maxLevel);
    // The header fills one word. A branch is a key and a block's id.
    const entryBytes = (level === 0 ? 3 : 2) * wordBytes;
    const end = wordBytes + count * entryBytes;
    if (end > block.length) throw brokenList();
    store.spend(count / 4);
    for (let at = wordBytes; at < end; at += entryBytes) {
      if (level === 0) subnodes.set(block.readUInt32LE(at), store.nodeAt(block, at));
      else await faults.tolerate(gather(readWord(store.layout, block, at + wordBytes), level - 1));
    }
  }
  if (node.subnodes !== 0) await faults.tolerate(gather(node.subnodes, MAX_SUBNODE_LEVEL));
  return subnodes;
}
