import { damaged } from '../../io/expand-error.js';
import { type Properties, TYPE } from './properties.js';

const MULTIPLE = 0x1000;
const FIRST_NAMED_TAG = 0x8000;
const GUID_BYTES = 16;
/** By type, with padding ([MS-OXTNEF], section 2.1.3.5). The other types state their lengths. */
const FIXED_BYTES = new Map([
  ...[0x01, 0x02, 0x03, 0x04, 0x0a, 0x0b].map((type) => [type, 4] as const),
  ...[0x05, 0x06, 0x07, 0x14, TYPE.time].map((type) => [type, 8] as const),
  [0x48, GUID_BYTES],
]);
const VARIABLE_TYPES = [TYPE.object, TYPE.ansi, TYPE.unicode, TYPE.binary];

/** Reads the lists of MAPI properties in a TNEF attribute. */
export class PropertyLists {
  readonly #bytes: Buffer;
  #at = 0;

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
  }

  count(): number {
    return this.#take(4).readUInt32LE();
  }

  /** Reads one list. What precedes a fault is kept. */
  readInto(properties: Properties): void {
    for (let left = this.count(); left > 0; left--) {
      const head = this.#take(4);
      const type = head.readUInt16LE(0);
      const tag = head.readUInt16LE(2);
      if (tag >= FIRST_NAMED_TAG) {
        this.#take(GUID_BYTES);
        // A number, or a name with its length.
        this.#take(this.count() === 0 ? 4 : this.count());
      }
      const fixedBytes = FIXED_BYTES.get(type & ~MULTIPLE);
      if (!fixedBytes && !VARIABLE_TYPES.includes(type & ~MULTIPLE))
        throw damaged('the TNEF has a property of no known type');
      for (let values = type & MULTIPLE || !fixedBytes ? this.count() : 1; values > 0; values--) {
        const value = this.#take(fixedBytes ?? this.count());
        // An object starts with the id of its interface.
        properties.set(tag, type, type === TYPE.object ? value.subarray(GUID_BYTES) : value);
      }
    }
  }

  #take(length: number): Buffer {
    if (this.#at + length > this.#bytes.length) throw damaged('the TNEF has a list of properties that ends too early');
    const taken = this.#bytes.subarray(this.#at, this.#at + length);
    this.#at += length + (-length & 3);
    return taken;
  }
}
