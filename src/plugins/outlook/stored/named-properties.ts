import { FIRST_NAMED_TAG, NAME_ENTRY_BYTES, NAME_STREAM, type NameTable } from '../named-tags.js';
import { checksumOf } from './checksum.js';

const FIRST_BUCKET = 0x1000;
const BUCKETS = 31;
const LONGEST_NAME_BYTES = 1024;

/** An entry is a number or the place of a string; its set's index and, in the lowest bit, which of the two; and its own index. */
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
    const { entries, strings } = this.#store;
    const at = (tag - FIRST_NAMED_TAG) * NAME_ENTRY_BYTES;
    if (at + NAME_ENTRY_BYTES > entries.length) return undefined;
    const kind = entries.readUInt16LE(at + 4);
    const index = this.#tags.size;
    let key = entries.readUInt32LE(at);
    let hash = key;
    if (kind & 1) {
      if (key + 4 > strings.length || strings.readUInt32LE(key) > LONGEST_NAME_BYTES) return undefined;
      const counted = strings.subarray(key, key + 4 + strings.readUInt32LE(key));
      const padded = Buffer.concat([counted], (counted.length + 3) & ~3);
      hash = checksumOf(counted.subarray(4));
      key = this.#stringBytes;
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
