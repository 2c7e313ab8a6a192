import { isUtf8 } from '#platform/bytes';
import { allCharsets, type Charsets, charsetsFor, isNearlyUtf8 } from '../../codecs/text/charsets.js';
import { decodeEncodedWords } from '../../codecs/text/encoded-words.js';
import { andThen } from '../../io/lazy.js';
import { KIB } from '../../io/limits.js';
import type { PartHeaders } from '../contract.js';
import type { HeaderFields } from './header-fields.js';

export const EIGHT_BIT = /[\x80-\xff]/;
const MAY_NAME_A_CHARSET = /=\?|\*=|[\x80-\xff]/;

/** How much of a mail's body `charsetStatedIn` looks at. */
export const CHARSET_SEARCH_BYTES = 16 * KIB;

/** Whether a block holds raw 8-bit text that is no UTF-8, and so needs the charset of the mail's text. */
export function hasLegacyText({ text }: HeaderFields): boolean {
  return EIGHT_BIT.test(text) && !isUtf8(Buffer.from(text, 'latin1'));
}

/** The first charset other than ASCII that a part states in the opening of a mail's body. */
export function charsetStatedIn(body: Buffer): string | undefined {
  const opening = body.toString('latin1', 0, CHARSET_SEARCH_BYTES);
  return /[;\s]charset ?= ?["']?(?!(?:us-)?ascii|3d)([\w.:+-]{2,40})[^\w.:+-]/i.exec(opening)?.[1];
}

/** The headers that users see. A field is decoded when it is asked for. */
export class MailHeaders implements PartHeaders {
  readonly #fields: HeaderFields;
  readonly #charsets: Charsets;
  readonly #fallbackCharset: string | undefined;

  private constructor(fields: HeaderFields, charsets: Charsets, fallbackCharset: string | undefined) {
    this.#fields = fields;
    this.#charsets = charsets;
    this.#fallbackCharset = fallbackCharset;
  }

  /**
   * It waits only if charsets have to be loaded.
   * @param fallbackCharset for raw 8-bit text that is no UTF-8; the block's own charset otherwise
   * @param textCharset what the mail's text is labelled with
   */
  static of(fields: HeaderFields, fallbackCharset?: string, textCharset?: string): MailHeaders | Promise<MailHeaders> {
    fallbackCharset ??= textCharset;
    const charsets = MAY_NAME_A_CHARSET.test(fields.text) ? allCharsets() : charsetsFor(undefined);
    return andThen(charsets, (loaded) => new MailHeaders(fields, loaded, fallbackCharset));
  }

  get fields(): HeaderFields {
    return this.#fields;
  }

  /** Enough for every charset that these headers use. */
  get charsets(): Charsets {
    return this.#charsets;
  }

  get raw(): Buffer {
    return Buffer.from(this.#fields.text, 'latin1');
  }

  get(name: string): string | undefined {
    const stored = this.#fields.first(name.toLowerCase());
    return stored && this.#decode(stored);
  }

  getAll(name: string): string[] {
    return this.#fields.all(name.toLowerCase()).map((stored) => this.#decode(stored));
  }

  *[Symbol.iterator](): Iterator<[string, string]> {
    for (const [name, stored] of this.#fields) yield [name, this.#decode(stored)];
  }

  toJSON(): [string, string][] {
    return [...this];
  }

  /** Every field of a lower-case name as text, its encoded words untouched. */
  textsOf(name: string): string[] {
    return this.#fields.all(name).map((stored) => this.#textOf(stored));
  }

  /** RFC 6532 allows raw UTF-8; senders also write the charset of their body. */
  #textOf(stored: string): string {
    if (!EIGHT_BIT.test(stored)) return stored;
    const bytes = Buffer.from(stored, 'latin1');
    return (this.#fallbackCharset ? isUtf8 : isNearlyUtf8)(bytes)
      ? bytes.toString()
      : this.#charsets.decodeText(bytes, this.#fallbackCharset ?? this.#fields.contentType.token('charset'));
  }

  #decode(stored: string): string {
    return decodeEncodedWords(this.#textOf(stored), this.#charsets);
  }
}
