// The lowest layer of a store ([MS-PST], section 2.2): its header, blocks and two B-trees. It has no allocation maps,
// which only a program that writes to it would need.
import { crc32, deflateSync } from 'node:zlib';
import { concat, fields } from '../build.js';
import { ENCODINGS } from './encodings.js';

export const FORMATS = {
  ansi: { version: 14, word: 4, page: 512, entries: 496, unit: 64, trailer: 12, block: 8180 },
  unicode: { version: 23, word: 8, page: 512, entries: 488, unit: 64, trailer: 16, block: 8176 },
  large: { version: 36, word: 8, page: 4096, entries: 4056, unit: 512, trailer: 24, block: 65_512 },
};

export const checksum = (bytes) => (bytes.length === 0 ? 0 : ~crc32(bytes, 0xffffffff) >>> 0);
const signature = (position, id) => ((position ^ id) >>> 16) ^ ((position ^ id) & 0xffff);

export const groupsOf = (list, size) =>
  Array.from({ length: Math.ceil(list.length / size) }, (_, index) => list.slice(index * size, (index + 1) * size));

export class StoreFile {
  #blocks = [];
  #nodes = [];
  #lastId = 0;
  #position;

  /** @param write takes bytes and their position */
  constructor(write, { format = 'unicode', encoding = 'permute' }) {
    Object.assign(this, FORMATS[format], { write, format, encoding });
    this.#position = Math.max(this.page, 1024);
  }

  /** Gives the id of its top block. */
  addData(bytes) {
    const count = Math.max(1, Math.ceil(bytes.length / this.block));
    return this.addBlocks(
      Array.from({ length: count }, (_, index) => bytes.subarray(index * this.block).subarray(0, this.block)),
    );
  }

  addBlocks(blocks) {
    let level = blocks.map((bytes) => ({ id: this.#addBlock(bytes, false), size: bytes.length }));
    for (let height = 1; level.length > 1; height++) {
      level = groupsOf(level, Math.floor((this.block - 8) / this.word)).map((group) => {
        const size = group.reduce((sum, child) => sum + child.size, 0);
        const list = concat(
          fields(1, 1, 1, height, 2, group.length, 4, size),
          group.map(({ id }) => this.#words(id)),
        );
        return { id: this.#addBlock(list, true), size };
      });
    }
    return level[0].id;
  }

  /** The id that the next list of subnodes will have, if no block is added first. */
  get nextListId() {
    return this.#lastId + 6;
  }

  /** Nodes are `{ id, data, subnodes }`. */
  addSubnodes(nodes) {
    if (nodes.length === 0) return 0;
    const list = (level, entries) =>
      this.#addBlock(concat(fields(1, 2, 1, level, this.word - 2, entries.length), entries), true);
    const leaves = groupsOf(
      nodes.toSorted((a, b) => a.id - b.id),
      Math.floor(8168 / (3 * this.word)),
    ).map((group) => [
      group[0].id,
      list(
        0,
        group.map(({ id, data, subnodes = 0 }) => this.#words(id, data, subnodes)),
      ),
    ]);
    return leaves.length === 1
      ? leaves[0][1]
      : list(
          1,
          leaves.map((leaf) => this.#words(...leaf)),
        );
  }

  addNode({ id, data, subnodes = 0, parent = 0 }) {
    this.#nodes.push({ key: id, bytes: concat(this.#words(id, data, subnodes), fields(this.word, parent)) });
  }

  /** Writes the indexes and the header. */
  finish() {
    this.#position = Math.ceil(this.#position / this.page) * this.page;
    const roots = [
      this.#addTree(
        0x81,
        this.#nodes.toSorted((a, b) => a.key - b.key),
      ),
      this.#addTree(0x80, this.#blocks),
    ];
    const isAnsi = this.word === 4;
    const header = Buffer.alloc(564);
    concat(
      '!BDN',
      fields(4, 0),
      this.format === 'large' ? 'SO' : 'SM',
      fields(2, this.version, 2, 19, 1, 1, 1, 1),
    ).copy(header);
    concat(this.#words(this.#position, 0, 0, 0), roots).copy(header, isAnsi ? 168 : 184);
    header.set([0x80, Object.keys(ENCODINGS).indexOf(this.encoding)], isAnsi ? 460 : 512);
    this.write(signedHeader(header), 0);
  }

  #words(...values) {
    return fields(...values.flatMap((value) => [this.word, value]));
  }

  #check(bytes, id) {
    return this.word === 4 ? fields(4, id, 4, checksum(bytes)) : fields(4, checksum(bytes), 8, id);
  }

  #append(bytes) {
    this.write(bytes, this.#position);
    this.#position += bytes.length;
  }

  #addBlock(content, isInternal) {
    this.#lastId += 4;
    const id = this.#lastId + (isInternal ? 2 : 0);
    const isLarge = this.format === 'large';
    const encoded = isInternal ? content : ENCODINGS[this.encoding](content, id);
    const packed = isLarge ? deflateSync(encoded) : encoded;
    const stored = packed.length < encoded.length ? packed : encoded;
    const position = this.#position;
    const sizes = isLarge
      ? fields(2, stored.length, 2, content.length, 4, 2)
      : fields(2, stored.length, this.word - 2, 2);
    this.#blocks.push({ key: id, bytes: concat(this.#words(id, position), sizes) });
    this.#append(
      Buffer.concat([
        stored,
        Buffer.alloc(-(stored.length + this.trailer) & (this.unit - 1)),
        fields(2, stored.length, 2, signature(position, id)),
        this.#check(stored, id),
        isLarge ? fields(2, 2, 2, content.length, 4, 0) : Buffer.alloc(0),
      ]),
    );
    return id;
  }

  /** Gives the id and position of its top page. */
  #addTree(type, entries, level = 0) {
    const size = entries[0].bytes.length;
    const most = Math.floor(this.entries / size);
    const width = this.format === 'large' ? 2 : 1;
    const pages = groupsOf(entries, most).map((group) => {
      this.#lastId += 4;
      const [id, position] = [this.#lastId, this.#position];
      const page = Buffer.alloc(this.page);
      const end = this.page - this.trailer;
      Buffer.concat(group.map(({ bytes }) => bytes)).copy(page);
      fields(width, group.length, width, most, 1, size, 1, level).copy(page, this.entries);
      concat(fields(1, type, 1, type, 2, signature(position, id)), this.#check(page.subarray(0, end), id)).copy(
        page,
        end,
      );
      this.#append(page);
      return { key: group[0].key, bytes: this.#words(group[0].key, id, position) };
    });
    return pages.length > 1 ? this.#addTree(type, pages, level + 1) : pages[0].bytes.subarray(this.word);
  }
}

/** Sets the checksums of a header. */
export function signedHeader(bytes) {
  bytes.writeUInt32LE(checksum(bytes.subarray(8, 479)), 4);
  if (bytes[10] > 15) bytes.writeUInt32LE(checksum(bytes.subarray(8, 524)), 524);
  return bytes;
}
