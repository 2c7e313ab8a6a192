import { type ExpandError, faultOf, truncated, unsupported } from '../../../io/expand-error.js';
import { KIB, MIB } from '../../../io/limits.js';
import { breathe, overdue } from '../../../io/pacing.js';
import type { RandomAccess } from '../../../io/random-access.js';
import type { Work } from '../../../io/work.js';
import { Fields } from './fields.js';

/** The kind of object that shows a file on a page (MS-ONE, section 2.1.13). */
export const EMBEDDED_FILE_NODE = 0x00060035;
/** The kinds that hold a picture, a file's icon or the pages of a printout, which are the document itself. */
const PICTURE_CONTAINERS = [0x00080039, 0x0008003a];
const LARGEST_RECORD_BYTES = 256 * KIB;
const MOST_KEPT_BYTES = 96 * MIB;
const ENTRY_BYTES = 256;
/** In units of work. Records may lead to the same bytes any number of times, so every reading is charged. */
const PRICE = { read: 1.5, byte: 0.06, kept: 2, fault: 20 };

export interface Extent {
  start: number;
  length: number;
}

interface StoredFile extends Extent {
  name: string | undefined;
}

/** What has been found in a section, whichever way it is stored. It charges the work, and keeps memory bounded. */
export class Inventory {
  /** The first reason why something may have been missed. */
  fault: ExpandError | undefined;
  /** Stored bytes, by their id. */
  readonly #data = new Map<string, Extent>();
  /** The objects that refer to stored bytes, by their id. */
  readonly #containers = new Map<string, { dataId: string; isPicture: boolean }>();
  /** By the id of a container. */
  readonly #names = new Map<string, string | undefined>();
  #keptBytes = 0;

  constructor(
    readonly access: RandomAccess,
    readonly work: Work,
  ) {}

  /** Throws unless all the bytes are there. */
  async read(start: number, length: number): Promise<Buffer> {
    if (start + length > this.access.size) throw truncated('the OneNote section');
    this.#spend(PRICE.read + length * PRICE.byte);
    if (overdue()) await breathe();
    return this.access.read(start, length);
  }

  /** The first `most` bytes of a record. */
  async fieldsOf({ start, length }: Extent, most = LARGEST_RECORD_BYTES): Promise<Fields> {
    return new Fields(await this.read(start, Math.min(length, most)));
  }

  /** For a step that tells only of names and kinds, so that its fault must not hide what follows. */
  async attempt(step: () => Promise<void>): Promise<void> {
    try {
      await step();
    } catch (error) {
      const fault = faultOf(error);
      this.#spend(PRICE.fault);
      this.fault ??= fault;
    }
  }

  /** Call it for each record that stays in memory. */
  keep(bytes = ENTRY_BYTES): void {
    this.#spend(PRICE.kept);
    this.#keptBytes += bytes;
    if (this.#keptBytes > MOST_KEPT_BYTES) throw unsupported('a OneNote section with so many objects');
  }

  #spend(units: number): void {
    this.work.spend(units, 'reading a OneNote section');
  }

  addData(id: string, extent: Extent): void {
    this.keep();
    // Both are files, even if they claim one id.
    this.#data.set(this.#data.has(id) ? `${id} at ${extent.start}` : id, extent);
  }

  addContainer(id: string, kind: number, dataId: string): void {
    if (!this.#containers.has(id)) this.keep();
    this.#containers.set(id, { dataId, isPicture: PICTURE_CONTAINERS.includes(kind) });
  }

  /** A later revision's name replaces an earlier one. */
  addName(containerId: string, name: string | undefined): void {
    if (!this.#names.has(containerId) || this.#names.get(containerId) !== name)
      this.keep(ENTRY_BYTES + 2 * (name?.length ?? 0));
    this.#names.set(containerId, name);
  }

  /** Whether a page shows a file whose bytes are not in the section. */
  get lacksData(): boolean {
    return [...this.#names.keys()].some((id) => {
      const dataId = this.#containers.get(id)?.dataId;
      return dataId !== undefined && !this.#data.has(dataId);
    });
  }

  /** All stored bytes but those that serve only as pictures, each once, in the order in which they lie. */
  files(): StoredFile[] {
    const pictures = new Set<string>();
    const names = new Map<string, string | undefined>();
    for (const [id, { dataId, isPicture }] of this.#containers) {
      if (isPicture && !this.#names.has(id)) pictures.add(dataId);
      else names.set(dataId, names.get(dataId) ?? this.#names.get(id));
    }
    const files = new Map<number, StoredFile>();
    const pictureStarts = new Set([...pictures].map((id) => this.#data.get(id)?.start));
    for (const [id, extent] of this.#data) {
      if (!files.get(extent.start)?.name && (names.has(id) || !pictureStarts.has(extent.start)))
        files.set(extent.start, { ...extent, name: names.get(id) });
    }
    return [...files.values()].sort((one, other) => one.start - other.start);
  }
}
