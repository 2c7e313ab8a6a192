import { EMPTY, hasAt, readUint64 } from '../../io/bytes.js';
import { ChunkList } from '../../io/chunk-list.js';
import { damaged, type ExpandError, truncated, unlessFault } from '../../io/expand-error.js';
import { DEFAULT_LIMITS, enforce, type Limits } from '../../io/limits.js';
import { breathe, overdue } from '../../io/pacing.js';
import { type RandomAccess, readRange } from '../../io/random-access.js';
import type { Work } from '../../io/work.js';
import { Chains, int32s, scatteredAccess } from './compound-sectors.js';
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
const ENTRIES_A_TURN = 1024;
/** In units of work: for opening a file, for each entry listed or stream opened, and for each sector of a chain. */
const PRICE = { file: 30, entry: 6, sector: 0.05 };

export interface Node {
  id: number;
  name: string;
  isStream: boolean;
  classId: Buffer;
  start: number;
  size: number;
}

/** `isGuessed` if a cut took the table that says where its sectors lie. */
type StreamAccess = RandomAccess & { isGuessed?: boolean };

/** Whether bytes begin as an entry of the directory does: with a name of its stated length, and a kind. */
function isEntry(bytes: Buffer): boolean {
  const nameBytes = (bytes.toString('utf16le', 0, 64).indexOf('\0') + 1) * 2;
  return (bytes[66] === KIND.storage || bytes[66] === KIND.stream) && bytes.readUInt16LE(64) === nameBytes;
}

/** Reads the container of Outlook messages and old Office files in place. */
export class CompoundFile {
  readonly #access: RandomAccess;
  readonly #limits: Limits;
  readonly #work: Work | undefined;
  readonly #sectorBytes: number;
  #chains = new Chains(EMPTY);
  #miniChains = new Chains(EMPTY);
  #miniStream: number[] = [];
  #directory = EMPTY;
  #lastTableSector = 0;
  #lacksEntries = false;
  /** The entries from which all others that are in use are reached. */
  readonly #tops = [0];
  /** For each entry, its storage's id plus one: an entry in two storages could make a loop. */
  #parents = new Int32Array(0);

  private constructor(access: RandomAccess, sectorBytes: number, limits: Limits, work: Work | undefined) {
    this.#work = work;
    this.#access = access;
    this.#sectorBytes = sectorBytes;
    this.#limits = limits;
  }

  static async open(access: RandomAccess, limits: Limits = DEFAULT_LIMITS, work?: Work): Promise<CompoundFile> {
    const header = await access.read(0, 512);
    if (header.length < 512) throw truncated(WHAT);
    const shift = header.readUInt16LE(30);
    if (!hasAt(header, 0, COMPOUND_SIGNATURE) || (shift !== 9 && shift !== 12))
      throw damaged(`${WHAT} has a bad header`);
    const file = new CompoundFile(access, 1 << shift, limits, work);
    file.#spend(PRICE.file);
    await file.#readTables(header);
    return file;
  }

  async #readTables(header: Buffer): Promise<void> {
    const fatSectors = await this.#findFat(header);
    const fat = await this.#readTable(fatSectors);
    const count = Math.ceil(this.size / this.#sectorBytes) - 1;
    const lacksFat = fat.length < Math.min(fatSectors.length * this.#sectorBytes, count * 4);
    const chains = new Chains(fat, lacksFat ? count : 0);
    this.#chains = chains;
    const sectors = chains.follow(header.readInt32LE(48), -1);
    // Where the table is lost, the directory goes on for as long as the sectors look like it.
    for (let last = sectors.at(-1) ?? -1; last >= chains.listed; sectors.push(last)) {
      if (overdue()) await breathe();
      if (!isEntry(await this.#access.read(this.#position(++last), ENTRY_BYTES))) break;
    }
    this.#directory = await this.#readTable(sectors);
    if (this.#directory.length === 0) throw this.fault(`${WHAT} has no directory`);
    this.#parents = new Int32Array(this.#directory.length / ENTRY_BYTES);
    // Where there is no mini stream, writers leave any number for its start and for that of its table.
    const { start, size } = this.root;
    const tableSectors = header.readUInt32LE(64);
    if (size > 0) this.#lastTableSector = Math.max(this.#lastTableSector, start);
    if (size === 0 && tableSectors === 0) return;
    const table = await this.#readTable(chains.follow(header.readInt32LE(60), -2, lacksFat ? tableSectors : undefined));
    this.#miniChains = new Chains(table, this.isCut ? Math.ceil(Math.min(size, this.size) / MINI_SECTOR_BYTES) : 0);
  }

  get root(): Node {
    return this.#node(0);
  }

  get size(): number {
    return this.#access.size;
  }

  /** Where the last sector in use ends. Writers differ on how they mark those that are not. */
  get end(): number {
    return this.#position(Math.max(this.#chains.lastLinked, this.#lastTableSector) + 1);
  }

  get isCut(): boolean {
    return this.end > this.size;
  }

  /** Whether a cut took a whole sector, or entries that were asked for. Some writers only leave the last sector short. */
  get hasLosses(): boolean {
    return this.#lacksEntries || this.end - this.size >= this.#sectorBytes;
  }

  /** In a cut file, those that are still there. */
  children(storage: Node): Promise<Node[]> {
    return this.#siblings(this.#links(storage.id)[2], storage.id + 1);
  }

  /** The groups of siblings in a cut file whose link to their storage lay past the cut. */
  async detached(): Promise<Node[][]> {
    if (!this.isCut) return [];
    const ids = [...this.#parents.keys()].filter((id) => this.#directory[id * ENTRY_BYTES + 66] > 0);
    this.#spend(ids.length * PRICE.entry);
    const linked = new Set(ids.flatMap((id) => this.#links(id)));
    const groups: Node[][] = [];
    for (const id of ids.filter((each) => each > 0 && !linked.has(each))) {
      this.#tops.push(id);
      groups.push((await unlessFault(this.#siblings(id, -id))) ?? []);
    }
    return groups;
  }

  /** An entry's left and right sibling, and its first child. */
  #links(id: number): number[] {
    return [68, 72, 76].map((offset) => this.#directory.readInt32LE(id * ENTRY_BYTES + offset));
  }

  /** @param parent any number but zero that stands for their storage */
  async #siblings(first: number, parent: number): Promise<Node[]> {
    const children = new Map<number, Node>();
    const pending = [first];
    for (let id = pending.pop(); id !== undefined; id = pending.pop()) {
      const isLost = id >= this.#parents.length && this.isCut;
      this.#lacksEntries ||= isLost;
      if (id === FREE || isLost) continue;
      const isOwn = id > 0 && id < this.#parents.length && (this.#parents[id] || parent) === parent;
      if (!isOwn || children.has(id)) throw this.fault(`${WHAT} has a broken directory`);
      this.#spend(PRICE.entry);
      this.#parents[id] = parent;
      children.set(id, this.#node(id));
      enforce(this.#limits, 'maxParts', children.size, 'the number of entries');
      pending.push(...this.#links(id).slice(0, 2));
      if (children.size % ENTRIES_A_TURN === 0 && overdue()) await breathe();
    }
    return [...children.values()];
  }

  /** The streams with content that no storage leads to. Some readers show them all the same. */
  async *orphans(): AsyncGenerator<Node> {
    const isReached = new Uint8Array(this.#parents.length);
    const pending = [...this.#tops];
    for (let id = pending.pop(); id !== undefined; id = pending.pop()) {
      if (isReached[id] !== 0) continue;
      isReached[id] = 1;
      const [left, right, child] = this.#links(id);
      if (id > 0) pending.push(left, right);
      if (this.#directory[id * ENTRY_BYTES + 66] !== KIND.stream) pending.push(child);
    }
    for (let id = isReached.indexOf(0); id >= 0; id = isReached.indexOf(0, id + 1)) {
      if (this.#directory[id * ENTRY_BYTES + 66] !== KIND.stream) continue;
      this.#spend(PRICE.entry);
      const node = this.#node(id);
      if (node.size > 0) yield node;
      if (overdue()) await breathe();
    }
  }

  /** A stream's bytes. A read comes short where its chain or the file ends. */
  access(node: Node): StreamAccess {
    const isMini = node.size < MINI_CUTOFF;
    const unit = isMini ? MINI_SECTOR_BYTES : this.#sectorBytes;
    const chains = isMini ? this.#miniChains : this.#chains;
    const sectors = this.#follow(chains, node.start, node.id + 1, node.size / unit);
    const miniSectors = isMini ? ((Math.max(-1, ...sectors) + 1) * unit) / this.#sectorBytes : 0;
    if (this.#miniStream.length < miniSectors) {
      const { start, size } = this.root;
      this.#miniStream = this.#follow(this.#chains, start, -3, Math.max(miniSectors, size / this.#sectorBytes));
    }
    const positionOf = (index: number): number =>
      isMini ? this.#miniPosition(sectors[index]) : this.#position(sectors[index]);
    const size = Math.min(node.size, sectors.length * unit);
    const isGuessed =
      (sectors.at(-2) ?? -1) >= chains.listed || (isMini && (this.#miniStream.at(-2) ?? -1) >= this.#chains.listed);
    return { ...scatteredAccess(this.#access, size, unit, positionOf), size: node.size, isGuessed };
  }

  async *stream(node: Node): AsyncGenerator<Buffer> {
    yield* this.range(this.access(node), 0, node.size);
  }

  /** Streams a piece of what `access` gave, and throws if any of it is missing or may be another's. */
  async *range(stream: StreamAccess, start: number, length: number): AsyncGenerator<Buffer> {
    let left = length;
    for await (const chunk of readRange(stream, start, length)) {
      left -= chunk.length;
      yield chunk;
    }
    if (left > 0 || stream.isGuessed) throw this.fault(`a stream in ${WHAT} is shorter than it states`);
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

  #follow(chains: Chains, start: number, owner: number, needed: number): number[] {
    const sectors = chains.follow(start, owner, needed);
    this.#spend(PRICE.entry + sectors.length * PRICE.sector);
    return sectors;
  }

  #spend(units: number): void {
    this.#work?.spend(units, 'reading a compound file');
  }

  /** The error for something that is missing or wrong: in a cut file, the cut is to blame. */
  fault(problem: string): ExpandError {
    return this.isCut ? truncated(WHAT) : damaged(problem);
  }

  #position(sector: number): number {
    return (sector + 1) * this.#sectorBytes;
  }

  #miniPosition(miniSector: number): number {
    const offset = miniSector * MINI_SECTOR_BYTES;
    const sector = this.#miniStream[Math.floor(offset / this.#sectorBytes)];
    return sector === undefined ? this.#access.size : this.#position(sector) + (offset % this.#sectorBytes);
  }

  /** As many whole entries as there are, so that a cut file still gives what it holds. */
  async #readTable(sectors: number[]): Promise<Buffer> {
    for (const sector of sectors) this.#lastTableSector = Math.max(this.#lastTableSector, sector);
    const size = sectors.length * this.#sectorBytes;
    const access = scatteredAccess(this.#access, size, this.#sectorBytes, (index) => this.#position(sectors[index]));
    const table = await this.#gather(readRange(access, 0, size));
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
      this.#lastTableSector = Math.max(this.#lastTableSector, next);
      const more = [...int32s(await this.#access.read(this.#position(next), this.#sectorBytes))];
      next = more.length * 4 === this.#sectorBytes ? (more.pop() ?? END_OF_CHAIN) : END_OF_CHAIN;
      sectors.push(...more);
    }
    // A sector that is listed again would let a small file make a large table.
    return [...new Set(sectors.slice(0, count))].filter((sector) => sector >= 0);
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
