import { isUtf8 } from 'node:buffer';
import { decodeText, isNearlyUtf8, needsDecoders } from '../../codecs/text/charsets.js';
import { decodeEncodedWords } from '../../codecs/text/encoded-words.js';
import type { PartHeaders } from '../contract.js';
import type { Field } from './header-block.js';
import { ParameterizedValue } from './parameters.js';

export const EIGHT_BIT = /[\x80-\xff]/;

/** Holds the block as a string of bytes, which pins no buffer, and decodes a field when it is asked for. */
export class MailHeaders implements PartHeaders {
  readonly #text: string;
  readonly #fields: readonly Field[];
  readonly #fallbackCharset: string | undefined;
  #contentType: ParameterizedValue | undefined;

  /** @param fallbackCharset for raw 8-bit text that is no UTF-8; the block's own charset otherwise */
  constructor(text: string, fields: readonly Field[], fallbackCharset?: string) {
    this.#text = text;
    this.#fields = fields;
    this.#fallbackCharset = fallbackCharset;
  }

  get raw(): Buffer {
    return Buffer.from(this.#text, 'latin1');
  }

  get contentType(): ParameterizedValue {
    this.#contentType ??= new ParameterizedValue(this.bytesOf('content-type') ?? '');
    return this.#contentType;
  }

  /** Whether `loadDecoders` must finish before the fields can be decoded. */
  get needsDecoders(): boolean {
    return needsDecoders() && /=\?|\*=|[\x80-\xff]/.test(this.#text);
  }

  get(name: string): string | undefined {
    const bytes = this.bytesOf(name.toLowerCase());
    return bytes && this.#decode(bytes);
  }

  getAll(name: string): string[] {
    return this.textsOf(name.toLowerCase()).map((text) => decodeEncodedWords(text));
  }

  *[Symbol.iterator](): Iterator<[string, string]> {
    for (const field of this.#fields) yield [field.name, this.#decode(this.#unfold(field))];
  }

  toJSON(): [string, string][] {
    return [...this];
  }

  /** The first field of a lower-case name, unfolded, one byte in each character. */
  bytesOf(name: string): string | undefined {
    for (const field of this.#fields) if (field.name === name) return this.#unfold(field);
    return undefined;
  }

  /** Every field of a lower-case name as text, its encoded words untouched. */
  textsOf(name: string): string[] {
    return this.#fields.filter((field) => field.name === name).map((field) => this.#textOf(this.#unfold(field)));
  }

  #unfold({ valueStart, end }: Field): string {
    // `trim` would also take 0xA0, which here is part of a character.
    let from = valueStart;
    let to = end;
    while (from < to && this.#text.charCodeAt(from) <= 0x20 && this.#text[from] !== '\x1b') from++;
    while (to > from && this.#text.charCodeAt(to - 1) <= 0x20) to--;
    const value = this.#text.slice(from, to).replace(/[\r\n]/g, '');
    // Japanese senders write raw ISO-2022-JP, whose bytes include quotes and semicolons.
    if (!value.includes('\x1b$')) return value;
    return Buffer.from(decodeText(Buffer.from(value, 'latin1'), 'iso-2022-jp')).toString('latin1');
  }

  /** RFC 6532 allows raw UTF-8; senders also write the charset of their body. */
  #textOf(bytes: string): string {
    if (!EIGHT_BIT.test(bytes)) return bytes;
    const buffer = Buffer.from(bytes, 'latin1');
    return (this.#fallbackCharset ? isUtf8 : isNearlyUtf8)(buffer)
      ? buffer.toString()
      : decodeText(buffer, this.#fallbackCharset ?? this.contentType.token('charset'));
  }

  #decode(bytes: string): string {
    return decodeEncodedWords(this.#textOf(bytes));
  }
}
