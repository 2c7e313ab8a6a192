import {
  END_OF_CHAIN,
  ENTRY_BYTES,
  FREE,
  HEADER_FAT_SECTORS,
  KIND,
  MINI_CUTOFF,
  MINI_SECTOR_BYTES,
} from './compound-file.js';
import { COMPOUND_SIGNATURE } from './signatures.js';

const SECTOR_BYTES = 512;
const LINKS_A_SECTOR = SECTOR_BYTES / 4;
const FAT_SECTOR = -3;
const DIFAT_SECTOR = -4;
const BLACK = 1;

/** A stream if it has `content`, else a storage. */
export interface Item {
  name: string;
  classId?: Buffer;
  size: number;
  content?(): AsyncIterable<Buffer> | Iterable<Buffer>;
  /** The index of its storage in the list, whose first item is the root. */
  parent: number;
}

/** An allocation table in which every chain is one run. */
class Table {
  readonly links: number[] = [];

  allocate(sectors: number): number {
    const start = this.links.length;
    for (let index = 1; index <= sectors; index++) this.links.push(index < sectors ? start + index : END_OF_CHAIN);
    return sectors > 0 ? start : END_OF_CHAIN;
  }
}

function sectorsOf(bytes: number): number {
  return Math.ceil(bytes / SECTOR_BYTES);
}

function packLinks(links: number[]): Buffer {
  const bytes = Buffer.alloc(sectorsOf(links.length * 4) * SECTOR_BYTES, 0xff);
  for (const [index, link] of links.entries()) bytes.writeInt32LE(link, index * 4);
  return bytes;
}

function packDirectory(items: Item[], starts: number[], miniBytes: number): Buffer {
  const directory = Buffer.alloc(sectorsOf(items.length * ENTRY_BYTES) * SECTOR_BYTES);
  for (let at = 0; at < directory.length; at += ENTRY_BYTES) directory.fill(0xff, at + 68, at + 80);
  const siblings = items.map((): number[] => []);
  for (const [id, { name, classId, size, content, parent }] of items.entries()) {
    const entry = directory.subarray(id * ENTRY_BYTES);
    entry.writeUInt16LE(entry.write(name.slice(0, 31), 'utf16le') + 2, 64);
    entry[66] = id === 0 ? KIND.root : content ? KIND.stream : KIND.storage;
    entry[67] = BLACK;
    classId?.copy(entry, 80);
    entry.writeInt32LE(id === 0 || content ? starts[id] : 0, 116);
    entry.writeUInt32LE(id === 0 ? miniBytes : size, 120);
    if (id > 0) siblings[parent].push(id);
  }
  const link = (ids: number[]): number => {
    const middle = ids.length >> 1;
    if (ids.length === 0) return FREE;
    directory.writeInt32LE(link(ids.slice(0, middle)), ids[middle] * ENTRY_BYTES + 68);
    directory.writeInt32LE(link(ids.slice(middle + 1)), ids[middle] * ENTRY_BYTES + 72);
    return ids[middle];
  };
  // Readers search the tree by length first, then by name in capitals.
  const keys = items.map(({ name }) => String.fromCharCode(name.length) + name.toUpperCase());
  for (const [id, ids] of siblings.entries()) {
    directory.writeInt32LE(link(ids.sort((a, b) => (keys[a] < keys[b] ? -1 : 1))), id * ENTRY_BYTES + 76);
  }
  return directory;
}

/** Streams a version 3 compound file, laid out as tables first and content last. */
export async function* writeCompoundFile(items: Item[]): AsyncGenerator<Buffer> {
  const isMini = (item: Item): boolean => item.size < MINI_CUTOFF;
  const mini = new Table();
  const starts = items.map((item) => (isMini(item) ? mini.allocate(Math.ceil(item.size / MINI_SECTOR_BYTES)) : 0));
  const miniBytes = mini.links.length * MINI_SECTOR_BYTES;
  const fixed = [items.length * ENTRY_BYTES, mini.links.length * 4, miniBytes].map(sectorsOf);
  const others = [...fixed, ...items.map((item) => (isMini(item) ? 0 : sectorsOf(item.size)))].reduce((a, b) => a + b);
  const difatFor = (fat: number): number => Math.max(0, Math.ceil((fat - HEADER_FAT_SECTORS) / (LINKS_A_SECTOR - 1)));
  let fatSectors = Math.ceil(others / LINKS_A_SECTOR);
  while (fatSectors * LINKS_A_SECTOR < others + fatSectors + difatFor(fatSectors)) fatSectors++;
  const difatSectors = difatFor(fatSectors);

  const fat = new Table();
  for (let sector = 0; sector < fatSectors + difatSectors; sector++)
    fat.links.push(sector < fatSectors ? FAT_SECTOR : DIFAT_SECTOR);
  const [directoryStart, miniFatStart, miniStart] = fixed.map((sectors) => fat.allocate(sectors));
  starts[0] = miniStart;
  for (const [id, item] of items.entries()) if (!isMini(item)) starts[id] = fat.allocate(sectorsOf(item.size));

  const fatSectorAt = (index: number): number => (index < fatSectors ? index : FREE);
  const header = Buffer.alloc(SECTOR_BYTES);
  header.write(COMPOUND_SIGNATURE, 'latin1');
  // Minor and major version, byte order, and the two sector sizes as powers of two.
  for (const [index, value] of [0x3e, 3, 0xfffe, 9, 6].entries()) header.writeUInt16LE(value, 24 + index * 2);
  const difatStart = difatSectors > 0 ? fatSectors : END_OF_CHAIN;
  const fields = [fatSectors, directoryStart, 0, MINI_CUTOFF, miniFatStart, fixed[1], difatStart, difatSectors];
  fields.push(...Array.from({ length: HEADER_FAT_SECTORS }, (_, index) => fatSectorAt(index)));
  for (const [index, value] of fields.entries()) header.writeInt32LE(value, 44 + index * 4);
  yield header;
  yield packLinks(fat.links);
  for (let sector = 0; sector < difatSectors; sector++) {
    const first = HEADER_FAT_SECTORS + sector * (LINKS_A_SECTOR - 1);
    const links = Array.from({ length: LINKS_A_SECTOR - 1 }, (_, index) => fatSectorAt(first + index));
    yield packLinks([...links, sector + 1 < difatSectors ? fatSectors + sector + 1 : END_OF_CHAIN]);
  }
  yield packDirectory(items, starts, miniBytes);
  yield packLinks(mini.links);
  for (const unit of [MINI_SECTOR_BYTES, SECTOR_BYTES]) {
    for (const item of items.filter((candidate) => isMini(candidate) === (unit === MINI_SECTOR_BYTES))) {
      yield* item.content?.() ?? [];
      yield Buffer.alloc(-item.size & (unit - 1));
    }
    if (unit === MINI_SECTOR_BYTES) yield Buffer.alloc(-miniBytes & (SECTOR_BYTES - 1));
  }
}
