// The two things that a heap holds: the properties of one object, or a table with those of many.

import type { Faults } from '../../../formats/faults.js';
import { ChunkList } from '../../../io/chunk-list.js';
import { damaged, type ExpandError } from '../../../io/expand-error.js';
import { breathe, overdue } from '../../../io/pacing.js';
import { FIXED_BYTES } from '../stored/values.js';
import { LIST, TYPE } from '../tags.js';
import { readBlocks } from './block-trees.js';
import { STORE } from './header.js';
import { brokenHeap, type Data, type Heap } from './heap.js';
import type { Store } from './store.js';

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

/** By tag. */
export type PropertyList = Map<number, { type: number; data: Data }>;

/** Every table has a column with the id of its row, and one with its version. */
export const ROW_TAG = { id: 0x67f2, version: 0x67f3 };

export const missingValue = (): ExpandError => damaged(`a value of an item in ${STORE} is missing`);

/** A value that fits in its field lies there. */
function dataIn(heap: Heap, type: number, field: Buffer): Data {
  const size = FIXED_BYTES.get(type);
  if (size !== undefined && size <= field.length) return field.subarray(0, size);
  return field.length === 4 ? heap.data(field.readUInt32LE()) : undefined;
}

/** As many as can be read. */
export function propertiesIn(store: Store, heap: Heap, faults: Faults): PropertyList {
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
        list.set(item.readUInt16LE(at), { type, data: dataIn(heap, type, item.subarray(at + 4, at + 8)) });
      }
    }
  }
  // The root of a tree: its mark, the sizes of a key and a value, its height, and its top item.
  const root = heap.root(HEAP_KIND.properties);
  if (root && root.length >= 8 && root[1] + root[2] === RECORD_BYTES) gather(root.readUInt32LE(4), root[3]);
  else faults.note(brokenHeap());
  return list;
}

/** The rows of a table. */
export async function* rowsIn(store: Store, heap: Heap, faults: Faults): AsyncGenerator<PropertyList> {
  const root = heap.root(HEAP_KIND.table);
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
          list.set(tag, { type, data: dataIn(heap, type, row.subarray(offset, offset + size)) });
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
