import { decodeIso2022Jp } from '../../codecs/text/charsets.js';
import { SPACE } from '../../io/bytes.js';
import { type FieldIndex, hasWordAt, initialOf, nameAt, slotOf, valueStart } from './field-index.js';
import { NO_VALUE, ParameterizedValue } from './parameters.js';

/** A longer index is packed, since it may weigh several times as much as its block. */
const LONGEST_LOOSE_INDEX = 1000;
const ESCAPE = 0x1b;
const SEMICOLON = 0x3b;
const LOWER_C = 0x63;
/** An empty list of the same kind as one of strings, so that code which takes both is compiled once. */
const NONE: readonly string[] = [''].slice(1);

/**
 * A header block before any charset is applied, which is all that a mail's structure needs. Its strings hold one byte in
 * each character, and so pin no buffer.
 */
export class HeaderFields {
  readonly text: string;
  /** False if its scan saw nothing that readers take in different ways. */
  readonly isIrregular: boolean;
  /** Whether it holds an escape of ISO 2022 to a charset of two bytes. */
  readonly hasEscapes: boolean;
  /** Whether it is ASCII without any escape, and so reads the same in every charset. */
  readonly isAscii: boolean;
  readonly index: FieldIndex;
  #contentType: ParameterizedValue | undefined;

  constructor(text: string, index: FieldIndex, isIrregular = true) {
    this.text = text;
    this.isIrregular = isIrregular;
    const hasEscape = text.includes('\x1b');
    this.hasEscapes = hasEscape && text.includes('\x1b$');
    this.isAscii = !hasEscape && Buffer.byteLength(text) === text.length;
    this.index = index.length > LONGEST_LOOSE_INDEX ? new Int32Array(index) : index;
  }

  get contentType(): ParameterizedValue {
    if (!this.#contentType) {
      const stored = this.first('content-type');
      this.#contentType = stored ? new ParameterizedValue(stored) : NO_VALUE;
    }
    return this.#contentType;
  }

  /** The size of the fields that are named `Content-`, all of which are parsed for a part. */
  get contentBytes(): number {
    const index = this.index;
    let bytes = 0;
    for (let slot = 1; slot < index.length; slot += 2)
      if (initialOf(index[slot]) === LOWER_C && hasWordAt(this.text, index[slot - 1], 'content-'))
        bytes += index[slot + 1] - index[slot - 1];
    return bytes;
  }

  /** The first field of a lower-case name, unfolded. */
  first(name: string): string | undefined {
    const slot = slotOf(this.text, this.index, name);
    return slot < 0 ? undefined : this.#unfold(slot);
  }

  has(name: string): boolean {
    return slotOf(this.text, this.index, name) >= 0;
  }

  all(name: string): readonly string[] {
    let slot = slotOf(this.text, this.index, name);
    if (slot < 0) return NONE;
    const values = [this.#unfold(slot)];
    for (; ; values.push(this.#unfold(slot))) {
      slot = slotOf(this.text, this.index, name, slot);
      if (slot < 0) return values;
    }
  }

  /** What follows the last semicolon in the first field of a name. */
  lastClauseOf(name: string): string | undefined {
    const slot = slotOf(this.text, this.index, name);
    if (slot < 0) return undefined;
    const start = this.index[slot - 1];
    let at = this.index[slot + 1] - 1;
    while (at > start && this.text.charCodeAt(at) !== SEMICOLON) at--;
    return at > start ? this.#unfold(slot, at + 1) : undefined;
  }

  /** With names in lower case. */
  *[Symbol.iterator](): Iterator<[name: string, value: string]> {
    for (let slot = 1; slot < this.index.length; slot += 2)
      yield [nameAt(this.text, this.index, slot).toLowerCase(), this.#unfold(slot)];
  }

  #unfold(slot: number, start = valueStart(this.text, this.index, slot)): string {
    const { text } = this;
    // `trim` would also take 0xA0, which here is part of a character.
    let from = start;
    let to = this.index[slot + 1] - 1;
    while (from < to && text.charCodeAt(from) <= SPACE && text.charCodeAt(from) !== ESCAPE) from++;
    while (to > from && text.charCodeAt(to - 1) <= SPACE) to--;
    const stored = text.slice(from, to);
    const value = stored.includes('\n') || stored.includes('\r') ? stored.replace(/[\r\n]+/g, '') : stored;
    // Japanese senders write raw ISO-2022-JP, whose bytes include quotes and semicolons.
    if (!this.hasEscapes || !value.includes('\x1b$')) return value;
    return Buffer.from(decodeIso2022Jp(Buffer.from(value, 'latin1'))).toString('latin1');
  }
}
