import { decodeIso2022Jp } from '../../codecs/text/charsets.js';
import { type Field, fieldsIn } from './header-block.js';
import { ParameterizedValue } from './parameters.js';

/** A record of each field weighs many times a short field, so longer lists are made again when they are needed. */
const MOST_KEPT_FIELDS = 200;

/**
 * A header block before any charset is applied, which is all that a mail's structure needs. Its strings hold one byte in
 * each character, and so pin no buffer.
 */
export class HeaderFields {
  readonly text: string;
  #kept: readonly Field[] | WeakRef<readonly Field[]>;
  readonly #start: number;
  readonly #end: number;
  #contentType: ParameterizedValue | undefined;

  constructor(text: string, fields: readonly Field[]) {
    this.text = text;
    this.#kept = fields.length > MOST_KEPT_FIELDS ? new WeakRef(fields) : fields;
    this.#start = fields.length > 0 ? fields[0].start : 0;
    this.#end = fields.length > 0 ? fields[fields.length - 1].end : 0;
  }

  get #fields(): readonly Field[] {
    if (!(this.#kept instanceof WeakRef)) return this.#kept;
    const fields = this.#kept.deref() ?? fieldsIn(this.text.slice(0, this.#end), this.#start);
    this.#kept = new WeakRef(fields);
    return fields;
  }

  get contentType(): ParameterizedValue {
    this.#contentType ??= new ParameterizedValue(this.first('content-type') ?? '');
    return this.#contentType;
  }

  /** The first field of a lower-case name, unfolded. */
  first(name: string): string | undefined {
    for (const field of this.#fields) if (field.name === name) return this.#unfold(field);
    return undefined;
  }

  all(name: string): string[] {
    const values: string[] = [];
    for (const field of this.#fields) if (field.name === name) values.push(this.#unfold(field));
    return values;
  }

  *[Symbol.iterator](): Iterator<[name: string, value: string]> {
    for (const field of this.#fields) yield [field.name, this.#unfold(field)];
  }

  #unfold({ valueStart, end }: Field): string {
    const { text } = this;
    // `trim` would also take 0xA0, which here is part of a character.
    let from = valueStart;
    let to = end;
    while (from < to && text.charCodeAt(from) <= 0x20 && text[from] !== '\x1b') from++;
    while (to > from && text.charCodeAt(to - 1) <= 0x20) to--;
    const value = text.slice(from, to).replace(/[\r\n]/g, '');
    // Japanese senders write raw ISO-2022-JP, whose bytes include quotes and semicolons.
    if (!value.includes('\x1b$')) return value;
    return Buffer.from(decodeIso2022Jp(Buffer.from(value, 'latin1'))).toString('latin1');
  }
}
