import { FIRST_NAMED_TAG, NAME_ENTRY_BYTES, NAME_STREAM, type NameTable, nameIn } from '../named-tags.js';
import { checksumOf, integer } from './values.js';

const FIRST_BUCKET = 0x1000;
const BUCKETS = 31;
const LONGEST_NAME_BYTES = 1024;

/** As `nameIn` reads it, and then its own index. */
function entryOf(key: number, kind: number, index: number): Buffer {
  const entry = Buffer.alloc(NAME_ENTRY_BYTES);
  entry.writeUInt32LE(key);
  entry.writeUInt16LE(kind, 4);
  entry.writeUInt16LE(index, 6);
  return entry;
}

/** The table of one message: those of its store's names that it uses, under new tags. */
export class UsedNames {
  readonly #store: NameTable;
  readonly #tags = new Map<number, number>();
  readonly #streams = new Map<number, Buffer[]>();
  #stringBytes = 0;

  constructor(store: NameTable) {
    this.#store = store;
    for (const stream of Object.values(NAME_STREAM)) this.#streams.set(stream, []);
    this.#append(NAME_STREAM.guids, store.guids);
  }

  /** `undefined` for a named tag that the store does not explain. */
  tagFor(tag: number): number | undefined {
    return tag < FIRST_NAMED_TAG ? tag : (this.#tags.get(tag) ?? this.#add(tag));
  }

  /** By the tags under which they are stored. */
  streams(): [tag: number, bytes: Buffer][] {
    return [...this.#streams].map(([tag, pieces]) => [tag, Buffer.concat(pieces)]);
  }

  #add(tag: number): number | undefined {
    const name = nameIn(this.#store, tag);
    if (!name || (typeof name.key !== 'number' && name.key.length > LONGEST_NAME_BYTES)) return undefined;
    const { kind, key: id } = name;
    const index = this.#tags.size;
    const [key, hash] = typeof id === 'number' ? [id, id] : [this.#stringBytes, checksumOf(id)];
    if (typeof id !== 'number') {
      const padded = Buffer.concat([integer(id.length).data, id], (4 + id.length + 3) & ~3);
      this.#stringBytes += padded.length;
      this.#append(NAME_STREAM.strings, padded);
    }
    this.#append(NAME_STREAM.entries, entryOf(key, kind, index));
    this.#append(FIRST_BUCKET + (((hash ^ kind) >>> 0) % BUCKETS), entryOf(hash, kind, index));
    this.#tags.set(tag, FIRST_NAMED_TAG + index);
    return FIRST_NAMED_TAG + index;
  }

  #append(stream: number, bytes: Buffer): void {
    if (!this.#streams.get(stream)?.push(bytes)) this.#streams.set(stream, [bytes]);
  }
}
