import { EMPTY } from '../../io/bytes.js';
import { damaged } from '../../io/expand-error.js';
import { KIB } from '../../io/limits.js';
import type { RandomAccess } from '../../io/random-access.js';
import type { Work } from '../../io/work.js';
import { FIRST_NAMED_TAG, GUID_BYTES, tagOfName } from './named-tags.js';
import { FIXED_BYTES, isKept, LIST, TAG, TYPE, VARIABLE_TYPES } from './tags.js';
import type { Range } from './tnef-attributes.js';

/** With the null and the GUID. Each value is padded to four bytes ([MS-OXTNEF], section 2.1.3.5). */
const SIZES = new Map<number, number>().set(0x01, 4).set(0x48, GUID_BYTES);
for (const [type, bytes] of FIXED_BYTES) SIZES.set(type, Math.max(4, bytes));
/** More than any name that we know. */
const NAME_BYTES = 32;
const WINDOW_BYTES = 16 * KIB;

/** Where the value of a wanted property lies. */
export interface Value extends Range {
  tag: number;
  type: number;
}

/** Reads the lists of MAPI properties in a TNEF attribute, without holding their values. */
export class PropertyLists {
  readonly #access: RandomAccess;
  readonly #end: number;
  readonly #work: Work;
  #at: number;
  #window = EMPTY;
  #windowAt = 0;

  constructor(access: RandomAccess, { start, length }: Range, work: Work) {
    this.#work = work;
    this.#access = access;
    this.#at = start;
    this.#end = Math.min(start + length, access.size);
  }

  /** The next 32-bit number. It waits only to move its window, which is also when other work gets its turn. */
  number(): number | Promise<number> {
    const at = this.#skip(4);
    this.#work.spend(2, 'reading a TNEF');
    if (at + 4 <= this.#windowAt + this.#window.length) return this.#window.readUInt32LE(at - this.#windowAt);
    return this.#access.read(at, Math.min(WINDOW_BYTES, this.#end - at)).then((window) => {
      this.#window = window;
      this.#windowAt = at;
      return window.readUInt32LE();
    });
  }

  /** Reads one list. */
  async *values(): AsyncGenerator<Value> {
    for (let left = await this.number(); left > 0; left--) {
      const head = await this.number();
      const type = head & 0xffff;
      const tag = head >>> 16 < FIRST_NAMED_TAG ? head >>> 16 : ((await this.#namedTag()) ?? 0);
      const fixedBytes = SIZES.get(type & ~LIST);
      if (!fixedBytes && !VARIABLE_TYPES.includes(type & ~LIST))
        throw damaged('the TNEF has a property of no known type');
      let count = type & LIST || !fixedBytes ? await this.number() : 1;
      if (fixedBytes && count > 1) {
        this.#skip(fixedBytes * (count - 1));
        count = 1;
      }
      for (; count > 0; count--) {
        const length = fixedBytes ?? (await this.number());
        const start = this.#skip(length);
        // An object starts with the id of its interface.
        const lead = type === TYPE.object ? Math.min(GUID_BYTES, length) : 0;
        if (isKept(tag) || tag === TAG.attachData) yield { tag, type, start: start + lead, length: length - lead };
      }
    }
  }

  /** Throws if more than padding follows the lists that were read. */
  async finish(): Promise<void> {
    while (this.#at + 4 <= this.#end)
      if ((await this.number()) !== 0) throw damaged('the TNEF has more properties than its list counts');
  }

  /** A GUID, and then an id, or a name with its length. */
  async #namedTag(): Promise<number | undefined> {
    const guid = (await this.#access.read(this.#skip(GUID_BYTES), GUID_BYTES)).toString('hex');
    const [isName, number] = [await this.number(), await this.number()];
    return tagOfName(guid, isName ? await this.#access.read(this.#skip(number), Math.min(number, NAME_BYTES)) : number);
  }

  /** Moves past a field and its padding, and gives the place where it starts. */
  #skip(length: number): number {
    const start = this.#at;
    if (start + length > this.#end) throw damaged('the TNEF has a list of properties that ends too early');
    this.#at += length + (-length & 3);
    return start;
  }
}
