// Lists and tables of properties ([MS-PST], section 2.3). Properties are `[tag, [type, bytes]]`.
import { concat, fields } from '../build.js';
import { groupsOf } from './file.js';

const LONGEST_ITEM = 3580;
const HEAP_BLOCK_BYTES = 7000;
const INLINE_TYPES = [0x03, 0x0b];
const TIME = 0x40;
const ROW_ID = 0x67f2;
const ROW_VERSION = 0x67f3;

class Heap {
  #blocks = [[]];

  /** @param subnodes gets the long values */
  constructor(file, subnodes) {
    Object.assign(this, { file, subnodes });
  }

  item(bytes) {
    if (bytes.length === 0) return 0;
    const used = this.#blocks.at(-1).reduce((sum, { length }) => sum + length + 2, 0);
    if (used + bytes.length > HEAP_BLOCK_BYTES) this.#blocks.push([]);
    const index = this.#blocks.at(-1).push(bytes);
    return (this.#blocks.length - 1) * 2 ** (this.file.format === 'large' ? 19 : 16) + index * 32;
  }

  subnode(data) {
    const id = (0x500 + this.subnodes.length) * 32 + 31;
    this.subnodes.push({ id, data });
    return id;
  }

  value(bytes) {
    return bytes.length > LONGEST_ITEM ? this.subnode(this.file.addData(bytes)) : this.item(bytes);
  }

  /** A tree of records, each of which opens with its key. */
  tree(keyBytes, valueBytes, records, perItem = 400) {
    const leaves = groupsOf(records, perItem).map((group) => [
      group[0].subarray(0, keyBytes),
      this.item(concat(group)),
    ]);
    const isTall = leaves.length > 1;
    const top = isTall
      ? this.item(concat(leaves.map(([key, id]) => concat(key, fields(4, id)))))
      : (leaves[0]?.[1] ?? 0);
    return this.item(fields(1, 0xb5, 1, keyBytes, 1, valueBytes, 1, Number(isTall), 4, top));
  }

  finish(kind, root) {
    const blocks = this.#blocks.map((items, index) => {
      const header =
        index === 0 ? fields(2, 0, 1, 0xec, 1, kind, 4, root, 4, 0) : Buffer.alloc(index % 128 === 8 ? 66 : 2);
      const ends = [header.length];
      for (const { length } of items) ends.push(ends.at(-1) + length);
      header.writeUInt16LE(ends.at(-1) + (ends.at(-1) & 1));
      return concat(
        header,
        items,
        Buffer.alloc(ends.at(-1) & 1),
        fields(4, items.length, ...ends.flatMap((end) => [2, end])),
      );
    });
    return { data: this.file.addBlocks(blocks), subnodes: this.file.addSubnodes(this.subnodes) };
  }
}

/** Gives the node's `data` and `subnodes`. */
export function propertyNode(file, properties, subnodes = []) {
  const heap = new Heap(file, subnodes);
  const records = properties
    .toSorted(([a], [b]) => a - b)
    .map(([tag, [type, bytes]]) =>
      concat(
        fields(2, tag, 2, type),
        INLINE_TYPES.includes(type) ? Buffer.concat([bytes], 4) : fields(4, heap.value(bytes)),
      ),
    );
  return heap.finish(0xbc, heap.tree(2, 6, records));
}

/** Rows are `[id, properties]`. */
export function tableNode(file, rows) {
  const heap = new Heap(file, []);
  const types = new Map([
    [ROW_ID, 3],
    [ROW_VERSION, 3],
    ...rows.flatMap(([, row]) => row.map(([tag, [type]]) => [tag, type])),
  ]);
  let bitsAt = 0;
  const columns = [...types].map(([tag, type], bit) => {
    const size = type === TIME ? 8 : 4;
    bitsAt += size;
    return { tag, type, bit, size, offset: bitsAt - size };
  });
  const rowBytes = bitsAt + Math.ceil(columns.length / 8);
  const packed = rows.map(([id, properties]) => {
    const values = new Map([[ROW_ID, [3, fields(4, id)]], [ROW_VERSION, [3, fields(4, 1)]], ...properties]);
    const row = Buffer.alloc(rowBytes);
    for (const { tag, type, bit, offset } of columns.filter(({ tag }) => values.has(tag))) {
      const [, bytes] = values.get(tag);
      (type === TIME || INLINE_TYPES.includes(type) ? bytes : fields(4, heap.value(bytes))).copy(row, offset);
      row[bitsAt + (bit >> 3)] |= 0x80 >> (bit & 7);
    }
    return row;
  });
  const matrix =
    packed.length * rowBytes > LONGEST_ITEM
      ? heap.subnode(file.addBlocks(groupsOf(packed, Math.floor(file.block / rowBytes)).map((group) => concat(group))))
      : heap.item(concat(packed));
  const indexBytes = file.word / 2;
  const index = heap.tree(
    4,
    indexBytes,
    rows.map(([id], at) => fields(4, id, indexBytes, at)),
  );
  const root = concat(
    fields(1, 0x7c, 1, columns.length, 2, bitsAt, 2, bitsAt, 2, bitsAt, 2, rowBytes, 4, index, 4, matrix, 4, 0),
    columns
      .toSorted((a, b) => a.tag - b.tag)
      .map(({ tag, type, offset, size, bit }) => fields(2, type, 2, tag, 2, offset, 1, size, 1, bit)),
  );
  return heap.finish(0x7c, heap.item(root));
}
