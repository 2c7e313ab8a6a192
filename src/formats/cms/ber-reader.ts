import { readExactly } from '../../codecs/stream-sequence.js';
import type { ByteReader } from '../../io/byte-reader.js';
import { damaged, type ExpandError, truncated } from '../../io/expand-error.js';
import { breathe, overdue } from '../../io/pacing.js';
import type { Work } from '../../io/work.js';

export const WHAT = 'the S/MIME data';
export const CONSTRUCTED = 0x20;
const INDEFINITE = Number.POSITIVE_INFINITY;
const DEEPEST = 64;
const LONGEST_OID = 64;
const ELEMENT_WORK = 2;
/** A piece of content passes through every reader above this one. */
const PIECE_WORK = 4;

export const TAG = {
  boolean: 0x01,
  integer: 0x02,
  octets: 0x04,
  oid: 0x06,
  utf8: 0x0c,
  ia5: 0x16,
  generalizedTime: 0x18,
  universal: 0x1c,
  bmp: 0x1e,
  sequence: 0x30,
  set: 0x31,
  /** `[0]` around a value, and in the place of a value's own tag. Add n for `[n]`. */
  explicit: 0xa0,
  implicit: 0x80,
};

export interface Element {
  tag: number;
  length: number;
}

export function malformed(): ExpandError {
  return damaged(`${WHAT} is not valid BER`);
}

/** Walks BER (X.690), and so DER, as it streams by. */
export class BerReader {
  readonly #reader: ByteReader;
  readonly #work: Work;
  /** Where each element that has been entered ends. */
  readonly #ends: number[] = [];

  constructor(reader: ByteReader, work: Work) {
    this.#reader = reader;
    this.#work = work;
  }

  /** The head of the next element, or `undefined` on leaving the one that was entered last. */
  async next(): Promise<Element | undefined> {
    this.#work.spend(ELEMENT_WORK, 'reading S/MIME data');
    if (overdue()) await breathe();
    const reader = this.#reader;
    const end = this.#ends.at(-1) ?? INDEFINITE;
    if (reader.position > end) throw malformed();
    const [tag, first] = reader.position === end ? [0, 0] : await readExactly(reader, 2, WHAT);
    if (tag === 0 && first === 0) return void this.#ends.pop();
    if (first < 0x80) return { tag, length: first };
    if (first > 0x88 || (first === 0x80 && !(tag & CONSTRUCTED))) throw malformed();
    const digits = await readExactly(reader, first - 0x80, WHAT);
    return { tag, length: first === 0x80 ? INDEFINITE : digits.reduce((sum, digit) => sum * 256 + digit, 0) };
  }

  async expect(tag: number): Promise<Element> {
    const element = await this.next();
    if (element?.tag !== tag) throw malformed();
    return element;
  }

  enter({ length }: Element): void {
    if (this.#ends.push(this.#reader.position + length) > DEEPEST) throw malformed();
  }

  /** For an element that is to be held: a length beyond its parent's end is damage, and not a matter of limits. */
  checkedLength({ length }: Element): number {
    if (this.#reader.position + length > Math.min(...this.#ends)) throw malformed();
    return length;
  }

  /** @param read must take each child to its end */
  async forEach(parent: Element, read: (child: Element) => Promise<unknown>): Promise<void> {
    this.enter(parent);
    for (let child = await this.next(); child; child = await this.next()) await read(child);
  }

  async skip(element: Element): Promise<void> {
    if (element.length === INDEFINITE) return this.forEach(element, (child) => this.skip(child));
    if (!(await this.#reader.skipTo(this.#reader.position + element.length))) throw truncated(WHAT);
  }

  /** The next element, past one that may come first and is of no use. */
  async nextAfter(optionalTag: number): Promise<Element | undefined> {
    const element = await this.next();
    return element?.tag === optionalTag ? this.skip(element).then(() => this.next()) : element;
  }

  /** Leaves every element that is deeper than `depth`, each of which must have nothing more in it. */
  async expectEnd(depth = 0): Promise<void> {
    while (this.#ends.length > depth) {
      if (await this.next()) throw damaged(`${WHAT} holds an element that has no place in it`);
    }
  }

  /** The content of a primitive element, whose length the caller has bounded. */
  readValue({ length }: Element): Promise<Buffer> {
    return readExactly(this.#reader, length, WHAT);
  }

  /** In hex. */
  async readOid(): Promise<string> {
    const element = await this.expect(TAG.oid);
    if (element.length > LONGEST_OID) throw malformed();
    return (await this.readValue(element)).toString('hex');
  }

  /** An octet string, which may be made of other octet strings. */
  async *readOctets(outer: Element): AsyncGenerator<Buffer> {
    const depth = this.#ends.length;
    for (let element: Element | undefined = outer; ; element = await this.next()) {
      if (element?.tag === (TAG.octets | CONSTRUCTED)) this.enter(element);
      else if (element?.tag === TAG.octets) {
        this.#work.spend(PIECE_WORK, 'reading S/MIME data');
        const end = this.#reader.position + element.length;
        yield* this.#reader.stream(element.length);
        if (this.#reader.position < end) throw truncated(WHAT);
      } else if (element) throw malformed();
      if (this.#ends.length === depth) return;
    }
  }
}
