// A node's heap, and the two things that it holds: the properties of one object, or a table with those of many.

import type { Faults } from '../../../formats/faults.js';
import { EMPTY } from '../../../io/bytes.js';
import { ChunkList } from '../../../io/chunk-list.js';
import { damaged, type ExpandError } from '../../../io/expand-error.js';
import { breathe, overdue } from '../../../io/pacing.js';
import { FIXED_BYTES, LIST, TYPE } from '../tags.js';
import { readBlocks, readSubnodes } from './block-trees.js';
import { STORE } from './header.js';
import { kindOf, NODE_KIND, type Store, type StoreNode } from './store.js';

const HEAP_SIGNATURE = 0xec;
const HEAP_HEADER_BYTES = 8;
const HEAP_KIND = { properties: 0xbc, table: 0x7c };
/** A tag, a type, and a value or the id of one. */
const RECORD_BYTES = 8;
/** A tag and the id of an item. */
const BRANCH_BYTES = 6;
const FIRST_COLUMN = 22;
const COLUMN_BYTES = 8;
/** The work of listing a property and a row of a table, and of a broken branch. */
const WORK = { property: 0.5, row: 10, fault: 10 };

const MOST_LIST_ITEMS = 2 ** 16;
export const LIST_TYPES = [TYPE.ansi, TYPE.unicode, TYPE.binary].map((type) => type | LIST);

/** A value: its bytes if it is short, else the id of its top block. It is `undefined` if it cannot be found. */
export type Data = Buffer | number | undefined;

/** By tag. */
export type PropertyList = Map<number, { type: number; data: Data }>;

/** A folder, a message or an attachment. */
export interface Item {
  list: PropertyList;
  subnodes: Map<number, StoreNode>;
  faults: Faults;
}

/** Every table has a column with the id of its row, and one with its version. */
export const ROW_TAG = { id: 0x67f2, version: 0x67f3 };

const brokenHeap = (): ExpandError => damaged(`the properties of an item in ${STORE} are broken`);
export const missingValue = (): ExpandError => damaged(`a value of an item in ${STORE} is missing`);

/** A node's data as numbered items, with the subnodes in which longer values lie. */
async function readHeap(store: Store, node: StoreNode, kind: number, faults: Faults) {
  const blocks = await readBlocks(store, node.data, faults);
  const subnodes = await readSubnodes(store, node, faults);
  const indexBits = store.layout.heapIndexBits;
  function item(id: number): Buffer | undefined {
    if (id === 0) return EMPTY;
    const index = (id >>> 5) & (2 ** indexBits - 1);
    const block = blocks[id >>> (5 + indexBits)];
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
  const data = (id: number): Data => (kindOf(id) === NODE_KIND.heapItem ? item(id) : subnodes.get(id)?.data);
  /** A value that fits in its field lies there. */
  function valueIn(type: number, field: Buffer): Data {
    const size = FIXED_BYTES.get(type);
    if (size !== undefined && size <= field.length) return field.subarray(0, size);
    return field.length === 4 ? data(field.readUInt32LE()) : undefined;
  }
  // The other items are found from the root, if the heap is of the right kind.
  const [first = EMPTY] = blocks;
  const fits = first.length >= HEAP_HEADER_BYTES && first[2] === HEAP_SIGNATURE && first[3] === kind;
  return { root: fits ? item(first.readUInt32LE(4)) : undefined, subnodes, item, data, valueIn };
}

/** As many properties as can be read. */
export async function readItem(store: Store, node: StoreNode, faults: Faults): Promise<Item> {
  const { root, subnodes, ...heap } = await readHeap(store, node, HEAP_KIND.properties, faults);
  const list: PropertyList = new Map();
  const seen = new Set<number>();
  function gather(id: number, level: number): void {
    const item = seen.has(id) ? undefined : heap.item(id);
    if (!item || seen.size + list.size > 2 ** 16) {
      store.spend(WORK.fault);
      faults.note(brokenHeap());
      return;
    }
    seen.add(id);
    store.spend((item.length / RECORD_BYTES) * WORK.property);
    const step = level > 0 ? BRANCH_BYTES : RECORD_BYTES;
    for (let at = 0; at + step <= item.length; at += step) {
      if (level > 0) gather(item.readUInt32LE(at + 2), level - 1);
      else {
        const type = item.readUInt16LE(at + 2);
        list.set(item.readUInt16LE(at), { type, data: heap.valueIn(type, item.subarray(at + 4, at + 8)) });
      }
    }
  }
  // The root of a tree: its mark, the sizes of a key and a value, its height, and its top item.
  if (root && root.length >= 8 && root[1] + root[2] === RECORD_BYTES) gather(root.readUInt32LE(4), root[3]);
  else faults.note(brokenHeap());
  return { list, subnodes, faults };
}

/** The rows of one of an item's tables, if it has that. */
export async function* rowsOf(store: Store, { subnodes, faults }: Item, tableId: number): AsyncGenerator<PropertyList> {
  const table = subnodes.get(tableId);
  if (!table?.data) return;
  const { root, ...heap } = await readHeap(store, table, HEAP_KIND.table, faults);
  const end = FIRST_COLUMN + (root?.[1] ?? 0) * COLUMN_BYTES;
  if (!root || root.length < end) return faults.note(brokenHeap());
  // A row ends with a bit for each column that it has.
  const bitsAt = root.readUInt16LE(6);
  const rowBytes = root.readUInt16LE(8);
  const rows = heap.data(root.readUInt32LE(14));
  if (rows === undefined || rowBytes === 0) return faults.note(brokenHeap());

  for (const block of typeof rows === 'number' ? await readBlocks(store, rows, faults) : [rows]) {
    // No row spans two blocks.
    for (let start = 0; start + rowBytes <= block.length; start += rowBytes) {
      const row = block.subarray(start, start + rowBytes);
      const list: PropertyList = new Map();
      store.spend(WORK.row + root[1] * WORK.property);
      for (let at = FIRST_COLUMN; at < end; at += COLUMN_BYTES) {
        const [type, tag, offset] = [0, 2, 4].map((field) => root.readUInt16LE(at + field));
        const [size, bit] = [root[at + 6], root[at + 7]];
        if (row[bitsAt + (bit >> 3)] & (0x80 >> (bit & 7)))
          list.set(tag, { type, data: heap.valueIn(type, row.subarray(offset, offset + size)) });
      }
      yield list;
      if (overdue()) await breathe();
    }
  }
}

/** A count, where each item starts, and the items. */
export function itemsOf(bytes: Buffer, faults: Faults): Buffer[] {
  const count = bytes.length < 4 ? 0 : bytes.readUInt32LE();
  const starts: number[] = [];
  for (let at = 4; starts.length < Math.min(count, MOST_LIST_ITEMS) && at + 4 <= bytes.length; at += 4)
    starts.push(bytes.readUInt32LE(at));
  if (starts.length === count && starts.every((start, index) => start <= (starts[index + 1] ?? bytes.length)))
    return starts.map((start, index) => bytes.subarray(start, starts[index + 1]));
  faults.note(brokenHeap());
  return [];
}

/** A whole value, or as much of it as can be read. */
export async function bytesOf(store: Store, data: Data, faults: Faults): Promise<Buffer | undefined> {
  if (typeof data === 'number') {
    const whole = new ChunkList();
    for (const block of await readBlocks(store, data, faults)) whole.push(block);
    return whole.joinPaced();
  }
  if (data) store.charge(data.length);
  else if (!faults.first) faults.note(missingValue());
  return data;
}
