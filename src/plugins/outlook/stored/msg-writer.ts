// Names and layouts are those of [MS-OXMSG].

import { type Item, writeCompoundFile } from '../../../formats/compound/compound-writer.js';
import type { Faults } from '../../../formats/faults.js';
import { unsupported } from '../../../io/expand-error.js';
import { KIB, MIB } from '../../../io/limits.js';
import { breathe, overdue } from '../../../io/pacing.js';
import type { NameTable } from '../named-tags.js';
import { FIXED_BYTES, LIST, TAG, TYPE } from '../tags.js';
import { UsedNames } from './named-properties.js';
import {
  type Chunks,
  HEADER_BYTES,
  integer,
  RECORD_BYTES,
  type Value,
  type Values,
  type WholeMessage,
} from './values.js';

const MESSAGE_CLASS_ID = Buffer.from('0b0d020000000000c000000000000046', 'hex');
const READABLE_AND_WRITABLE = 6;
/** An object's record has no size, and then tells what its storage holds. */
const OBJECT_VALUE = { message: Buffer.from('ffffffff01', 'hex'), storage: Buffer.from('ffffffff04', 'hex') };
const STORE_SUPPORT = { tag: 0x340d, unicode: 0x40000 };
const TERMINATOR_BYTES = { [TYPE.ansi]: 1, [TYPE.unicode]: 2 };
const LARGEST_FILE_BYTES = 2048 * MIB;
const ZEROS = Buffer.alloc(64 * KIB);

const hex = (value: number, digits: number): string => value.toString(16).toUpperCase().padStart(digits, '0');
const streamName = (tag: number, type: number): string => `__substg1.0_${hex(tag, 4)}${hex(type, 4)}`;

/** A compound file states each size first, so a value that is cut is filled up with zeros. */
async function* exactly(size: number, chunks: Chunks, faults: Faults): AsyncGenerator<Buffer> {
  let left = size;
  for await (const chunk of faults.until(chunks)) {
    if (left > 0) yield chunk.subarray(0, left);
    left -= chunk.length;
  }
  for (; left > 0; left -= ZEROS.length) yield ZEROS.subarray(0, left);
}

class MsgLayout {
  readonly items: Item[] = [{ name: 'Root Entry', classId: MESSAGE_CLASS_ID, size: 0, parent: 0 }];
  readonly #names: UsedNames;
  readonly #faults: Faults;

  constructor(names: NameTable, faults: Faults) {
    this.#names = new UsedNames(names);
    this.#faults = faults;
  }

  async addMessage({ values, recipients, attachments }: WholeMessage, parent: number): Promise<void> {
    const header = Buffer.alloc(parent === 0 ? HEADER_BYTES.file : HEADER_BYTES.embedded);
    // The next free numbers, and then the counts.
    for (const [index, { length }] of [recipients, attachments, recipients, attachments].entries())
      header.writeUInt32LE(length, 8 + index * 4);
    const isUnicode = [...values.values()].some(({ type }) => type === TYPE.unicode);
    const support = integer(isUnicode ? STORE_SUPPORT.unicode : 0);
    await this.#addValues(new Map(values).set(STORE_SUPPORT.tag, support), parent, header);

    const childHeader = Buffer.alloc(HEADER_BYTES.child);
    for (const [index, recipient] of recipients.entries())
      await this.#addValues(recipient, this.#addStorage(`__recip_version1.0_#${hex(index, 8)}`, parent), childHeader);
    for (const [index, { values: own, embedded, object }] of attachments.entries()) {
      const storage = this.#addStorage(`__attach_version1.0_#${hex(index, 8)}`, parent);
      const kind = embedded ? OBJECT_VALUE.message : object && OBJECT_VALUE.storage;
      const link = kind ? [recordOf(TAG.attachData, TYPE.object, kind)] : [];
      await this.#addValues(own, storage, Buffer.concat([childHeader, ...link]));
      const name = streamName(TAG.attachData, TYPE.object);
      if (embedded) await this.addMessage(embedded, this.#addStorage(name, storage));
      else if (object) this.#addObject(name, object, storage);
    }
  }

  addNames(): void {
    const storage = this.#addStorage('__nameid_version1.0', 0);
    for (const [tag, bytes] of this.#names.streams()) this.#addStream(streamName(tag, TYPE.binary), bytes, storage);
  }

  async #addValues(values: Values, parent: number, header: Buffer): Promise<void> {
    if (overdue()) await breathe();
    const records = [header];
    for (const [storedTag, value] of values) {
      const tag = this.#names.tagFor(storedTag);
      if (tag !== undefined) records.push(recordOf(tag, value.type, this.#addValue(tag, value, parent)));
    }
    this.#addStream('__properties_version1.0', Buffer.concat(records), parent);
  }

  /** Gives what its record holds: the value if it has a fixed size, else the size of its stream. */
  #addValue(tag: number, { type, data }: Value, parent: number): Buffer {
    const name = streamName(tag, type);
    if (FIXED_BYTES.has(type) && Buffer.isBuffer(data)) return data;
    const terminator = TERMINATOR_BYTES[type & ~LIST] ?? 0;
    if (!Array.isArray(data)) return integer(this.#addStream(name, data, parent) + terminator).data;
    const lengthBytes = terminator ? 4 : 8;
    const lengths = Buffer.alloc(data.length * lengthBytes);
    for (const [index, item] of data.entries()) {
      const ended = Buffer.concat([item], item.length + terminator);
      lengths.writeUInt32LE(this.#addStream(`${name}-${hex(index, 8)}`, ended, parent), index * lengthBytes);
    }
    return integer(this.#addStream(name, lengths, parent)).data;
  }

  #addObject(name: string, [root, ...inside]: Item[], parent: number): void {
    const first = this.items.push({ ...root, name, parent }) - 1;
    for (const item of inside) {
      const { size, content } = item;
      const filled = content && (() => exactly(size, content(), this.#faults));
      this.items.push({ ...item, content: filled, parent: first + item.parent });
    }
  }

  #addStorage(name: string, parent: number): number {
    return this.items.push({ name, size: 0, parent }) - 1;
  }

  /** Gives its size. */
  #addStream(name: string, data: Exclude<Value['data'], Buffer[]>, parent: number): number {
    const size = Buffer.isBuffer(data) ? data.length : data.size;
    if (size > LARGEST_FILE_BYTES) throw tooLarge();
    const content = () => (Buffer.isBuffer(data) ? [data] : exactly(size, data.chunks(), this.#faults));
    this.items.push({ name, size, content, parent });
    return size;
  }
}

const tooLarge = (): Error => unsupported('a .msg of over 2 GiB');

function recordOf(tag: number, type: number, value: Buffer): Buffer {
  const record = Buffer.alloc(RECORD_BYTES);
  record.writeUInt16LE(type);
  record.writeUInt16LE(tag, 2);
  record.writeUInt32LE(READABLE_AND_WRITABLE, 4);
  value.copy(record, 8);
  return record;
}

/** Streams a whole `.msg`, and then throws the first of `faults`. */
export async function* writeMsg(message: WholeMessage, names: NameTable, faults: Faults): AsyncGenerator<Buffer> {
  const layout = new MsgLayout(names, faults);
  await layout.addMessage(message, 0);
  layout.addNames();
  if (layout.items.reduce((sum, { size }) => sum + size, 0) > LARGEST_FILE_BYTES) throw tooLarge();
  yield* writeCompoundFile(layout.items);
  faults.throwFirst();
}
