import { decodeIso2022Jp } from '../../codecs/text/charsets.js';
import { type Field, fieldsIn } from './header-block.js';
import { ParameterizedValue } from './parameters.js';

/** A record of each field weighs many times a short field, so longer lists are made again when they are needed. */
const MOST_KEPT_FIELDS = 200;
const ESCAPE = 0x1b;

/**
 * A header block before any charset is applied, which is all that a mail's structure needs. Its strings hold one byte in
 * each character, and so pin no buffer.
 */
export class HeaderFields {
  readonly text: string;
  /** Whether it holds an escape of ISO 2022 to a charset of two bytes. */
  readonly hasEscapes: boolean;
  readonly #kept: readonly Field[] | undefined;
  #remade: WeakRef<readonly Field[]> | undefined;
  #isAscii: boolean | undefined;
  readonly #start: number;
  readonly #end: number;
  #contentType: ParameterizedValue | undefined;

  constructor(text: string, fields: readonly Field[]) {
    this.text = text;
    this.hasEscapes = text.includes('\x1b$');
    if (fields.length > MOST_KEPT_FIELDS) this.#remade = new WeakRef(fields);
    else this.#kept = fields;
    this.#start = fields.length > 0 ? fields[0].start : 0;
    this.#end = fields.length > 0 ? fields[fields.length - 1].end : 0;
  }

  get #fields(): readonly Field[] {
    if (this.#kept) return this.#kept;
    const fields = this.#remade?.deref() ?? fieldsIn(this.text.slice(0, this.#end), this.#start);
    this.#remade = new WeakRef(fields);
    return fields;
  }

  get isAscii(): boolean {
    this.#isAscii ??= Buffer.byteLength(this.text) === this.text.length;
    return this.#isAscii;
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
    while (from < to && text.charCodeAt(from) <= 0x20 && text.charCodeAt(from) !== ESCAPE) from++;
    while (to > from && text.charCodeAt(to - 1) <= 0x20) to--;
    const stored = text.slice(from, to);
    const value = stored.includes('\n') || stored.includes('\r') ? stored.replace(/[\r\n]/g, '') : stored;
    // Japanese senders write raw ISO-2022-JP, whose bytes include quotes and semicolons.
    if (!this.hasEscapes || !value.includes('\x1b$')) return value;
    return Buffer.from(decodeIso2022Jp(Buffer.from(value, 'latin1'))).toString('latin1');
  }
}
