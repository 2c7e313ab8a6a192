import { EMPTY, hasAt, readUint64 } from '../../io/bytes.js';
import { ChunkList } from '../../io/chunk-list.js';
import { damaged, truncated } from '../../io/expand-error.js';
import { DEFAULT_LIMITS, enforce, KIB, type Limits } from '../../io/limits.js';
import type { RandomAccess } from '../../io/random-access.js';
import { COMPOUND_SIGNATURE } from './signatures.js';

// Layouts are those of [MS-CFB].

export const ENTRY_BYTES = 128;
export const MINI_SECTOR_BYTES = 64;
/** Streams shorter than this lie in the mini stream. */
export const MINI_CUTOFF = 4096;
export const HEADER_FAT_SECTORS = 109;
export const END_OF_CHAIN = -2;
export const FREE = -1;
export const KIND = { storage: 1, stream: 2, root: 5 };

const WHAT = 'the compound file';
const RUN_BYTES = 256 * KIB;

export interface Node {
  id: number;
  name: string;
  isStream: boolean;
  classId: Buffer;
  start: number;
  size: number;
}

function int32s(bytes: Buffer): Int32Array {
  return Int32Array.from({ length: bytes.length >> 2 }, (_, index) => bytes.readInt32LE(index * 4));
}

/** An allocation table. No sector may be in two chains, which also keeps the cost of following them linear. */
class Chains {
  readonly next: Int32Array;
  readonly #owners: Int32Array;

  constructor(table: Buffer) {
    this.next = int32s(table);
    this.#owners = new Int32Array(this.next.length);
  }

  /** @param owner any number but zero that stands for the chain's user */
  follow(start: number, owner: number): number[] {
    const sectors: number[] = [];
    for (let sector = start; sector >= 0 && sector < this.next.length; sector = this.next[sector]) {
      if ((this.#owners[sector] || owner) !== owner || sectors.length === this.next.length)
        throw damaged(`${WHAT} has chains of sectors that cross`);
      this.#owners[sector] = owner;
      sectors.push(sector);
    }
    return sectors;
  }
}

/** Reads the container of Outlook messages and old Office files in place. */
export class CompoundFile {
  readonly #access: RandomAccess;
  readonly #limits: Limits;
  readonly #sectorBytes: number;
  #chains = new Chains(EMPTY);
  #miniChains = new Chains(EMPTY);
  #miniStream: number[] = [];
  #directory = EMPTY;
  #lastTableSector = 0;
  /** For each entry, its storage's id plus one: an entry in two storages could make a loop. */
  #parents = new Int32Array(0);

  private constructor(access: RandomAccess, sectorBytes: number, limits: Limits) {
    this.#access = access;
    this.#sectorBytes = sectorBytes;
    this.#limits = limits;
  }

  static async open(access: RandomAccess, limits: Limits = DEFAULT_LIMITS): Promise<CompoundFile> {
    const header = await access.read(0, 512);
    if (header.length < 512) throw truncated(WHAT);
    const shift = header.readUInt16LE(30);
    if (!hasAt(header, 0, COMPOUND_SIGNATURE) || (shift !== 9 && shift !== 12))
      throw damaged(`${WHAT} has a bad header`);
    const file = new CompoundFile(access, 1 << shift, limits);
    const chains = new Chains(await file.#readTable(await file.#findFat(header)));
    file.#chains = chains;
    file.#directory = await file.#readTable(chains.follow(header.readInt32LE(48), -1));
    if (file.#directory.length === 0) throw file.isCut ? truncated(WHAT) : damaged(`${WHAT} has no directory`);
    file.#parents = new Int32Array(file.#directory.length / ENTRY_BYTES);
    file.#miniChains = new Chains(await file.#readTable(chains.follow(header.readInt32LE(60), -2)));
    file.#miniStream = chains.follow(file.root.start, -3);
    file.#lastTableSector = Math.max(file.#lastTableSector, file.#miniStream[0] ?? 0);
    return file;
  }

  get root(): Node {
    return this.#node(0);
  }

  /** Whether a sector that is in use lies past the end. Writers differ on how they mark those that are not. */
  get isCut(): boolean {
    const last = this.#chains.next.reduce((highest, next) => Math.max(highest, next), this.#lastTableSector);
    return this.#position(last + 1) > this.#access.size;
  }

  children(storage: Node): Node[] {
    const children = new Map<number, Node>();
    const pending = [this.#directory.readInt32LE(storage.id * ENTRY_BYTES + 76)];
    for (let id = pending.pop(); id !== undefined; id = pending.pop()) {
      if (id === FREE) continue;
      const isOwn = id > 0 && id < this.#parents.length && (this.#parents[id] || storage.id + 1) === storage.id + 1;
      if (!isOwn || children.has(id)) throw this.isCut ? truncated(WHAT) : damaged(`${WHAT} has a broken directory`);
      this.#parents[id] = storage.id + 1;
      children.set(id, this.#node(id));
      enforce(this.#limits, 'maxParts', children.size, 'the number of entries');
      pending.push(
        this.#directory.readInt32LE(id * ENTRY_BYTES + 68),
        this.#directory.readInt32LE(id * ENTRY_BYTES + 72),
      );
    }
    return [...children.values()];
  }

  async *stream(node: Node): AsyncGenerator<Buffer> {
    if (node.size === 0) return;
    const isMini = node.size < MINI_CUTOFF;
    const unit = isMini ? MINI_SECTOR_BYTES : this.#sectorBytes;
    const sectors = (isMini ? this.#miniChains : this.#chains).follow(node.start, node.id + 1);
    let left = node.size;
    for await (const run of this.#runs(
      sectors.map((sector) => (isMini ? this.#miniPosition(sector) : this.#position(sector))),
      unit,
    )) {
      yield run.subarray(0, left);
      left -= run.length;
      if (left <= 0) return;
    }
    throw this.isCut ? truncated(WHAT) : damaged(`a stream in ${WHAT} is shorter than it states`);
  }

  async read(node: Node): Promise<Buffer> {
    return this.#gather(this.stream(node));
  }

  async #gather(chunks: AsyncIterable<Buffer>): Promise<Buffer> {
    const list = new ChunkList();
    for await (const chunk of chunks) {
      list.push(chunk);
      enforce(this.#limits, 'maxPartBytes', list.length, `a stream in ${WHAT}`);
    }
    return list.joinPaced();
  }

  #position(sector: number): number {
    return (sector + 1) * this.#sectorBytes;
  }

  #miniPosition(miniSector: number): number {
    const offset = miniSector * MINI_SECTOR_BYTES;
    const sector = this.#miniStream[Math.floor(offset / this.#sectorBytes)];
    return sector === undefined ? this.#access.size : this.#position(sector) + (offset % this.#sectorBytes);
  }

  /** Reads neighbouring sectors at once, and stops where the file does. */
  async *#runs(positions: number[], unit: number): AsyncGenerator<Buffer> {
    for (let index = 0; index < positions.length; ) {
      const start = positions[index++];
      let length = unit;
      for (; positions[index] === start + length && length < RUN_BYTES; index++) length += unit;
      const run = await this.#access.read(start, length);
      yield run;
      if (run.length < length) return;
    }
  }

  /** As many whole entries as there are, so that a cut file still gives what it holds. */
  async #readTable(sectors: number[]): Promise<Buffer> {
    for (const sector of sectors) this.#lastTableSector = Math.max(this.#lastTableSector, sector);
    const table = await this.#gather(
      this.#runs(
        sectors.map((sector) => this.#position(sector)),
        this.#sectorBytes,
      ),
    );
    return table.subarray(0, table.length - (table.length % ENTRY_BYTES));
  }

  async #findFat(header: Buffer): Promise<number[]> {
    const sectors = [...int32s(header.subarray(76))];
    // Whatever the header states, a table need not be much longer than the file has sectors.
    const count = Math.min(
      header.readUInt32LE(44),
      Math.ceil((this.#access.size * 4) / this.#sectorBytes ** 2) + HEADER_FAT_SECTORS,
    );
    for (let next = header.readInt32LE(68); next >= 0 && sectors.length < count; ) {
      const more = [...int32s(await this.#access.read(this.#position(next), this.#sectorBytes))];
      next = more.length * 4 === this.#sectorBytes ? (more.pop() ?? END_OF_CHAIN) : END_OF_CHAIN;
      sectors.push(...more);
    }
    return sectors.slice(0, count).filter((sector) => sector >= 0);
  }

  #node(id: number): Node {
    const entry = this.#directory.subarray(id * ENTRY_BYTES, (id + 1) * ENTRY_BYTES);
    return {
      id,
      name: entry.toString('utf16le', 0, 64).split('\0', 1)[0],
      isStream: entry[66] === KIND.stream,
      classId: entry.subarray(80, 96),
      start: entry.readInt32LE(116),
      // Version 3 leaves rubbish in the high half.
      size: this.#sectorBytes === 512 ? entry.readUInt32LE(120) : readUint64(entry, 120),
    };
  }
}
