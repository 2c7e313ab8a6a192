import { isUtf8 } from '#platform/bytes';
import { allCharsets, type Charsets, isNearlyUtf8 } from '../../codecs/text/charsets.js';
import { charsetsForWords, charsetsOfWords, decodeEncodedWords } from '../../codecs/text/encoded-words.js';
import { isLegacy } from '../../codecs/text/labels.js';
import { NameDecoder } from '../../codecs/text/name-decoder.js';
import { andThen } from '../../io/lazy.js';
import { KIB } from '../../io/limits.js';
import type { PartHeaders } from '../contract.js';
import type { HeaderFields } from './header-fields.js';

export const EIGHT_BIT = /[\x80-\xff]/;
/** 8-bit bytes, or the escapes of ISO 2022. */
const NOT_PLAIN = /[^\t -~]/;
const SAMPLE_BYTES = 256;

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

/** A line at a time, since one mail may hold raw UTF-8 in one field and something else in another. */
function legacyLines(text: string): Buffer[] {
  const lines = text.split('\n').filter((line) => EIGHT_BIT.test(line));
  return lines
    .map((line) => Buffer.from(line.replace(/^[\w-]{1,60}:/, ''), 'latin1'))
    .filter((bytes) => !isUtf8(bytes));
}

/** The headers that users see. A field is decoded when it is asked for. */
export class MailHeaders implements PartHeaders {
  readonly #fields: HeaderFields;
  #charsets: Charsets;
  readonly #override: string | undefined;
  /** For raw 8-bit text that is no UTF-8. */
  #legacyCharset: string | undefined;
  #textCharset: string | undefined;
  #wordCharset: string | undefined;
  /** The start of the raw 8-bit text met in this mail so far, a byte in each character. */
  #legacySample = '';

  private constructor(fields: HeaderFields, charsets: Charsets, override: string | undefined) {
    this.#fields = fields;
    this.#charsets = charsets;
    this.#override = override;
  }

  /**
   * It waits only if charsets have to be loaded or judged.
   * @param override the charset of raw 8-bit text that is no UTF-8
   * @param textCharset what the mail's text is labelled with
   */
  static of(fields: HeaderFields, override?: string, textCharset?: string): MailHeaders | Promise<MailHeaders> {
    if (hasLegacyText(fields)) return MailHeaders.#judged(fields, override, textCharset);
    const charsets = fields.text.includes('\x1b$') ? allCharsets() : charsetsForWords(fields.text);
    return andThen(charsets, (loaded) => new MailHeaders(fields, loaded, override));
  }

  static async #judged(fields: HeaderFields, override?: string, textCharset?: string): Promise<MailHeaders> {
    const headers = new MailHeaders(fields, await allCharsets(), override);
    headers.noteCharset(fields.contentType.token('charset'));
    headers.noteCharset(textCharset);
    const judge = new NameDecoder(override, 'ansi');
    for (const charset of headers.statedCharsets) judge.hint(charset);
    for (const line of legacyLines(fields.text)) {
      judge.see(line);
      headers.#noteLegacyText(line);
    }
    await judge.judge();
    headers.#legacyCharset = judge.charset;
    return headers;
  }

  /** The charsets that its text and its encoded words are labelled with, as far as the mail has been read. */
  get statedCharsets(): string[] {
    this.#wordCharset ??= charsetsOfWords(this.#fields.text).find(isLegacy) ?? '';
    return [this.#textCharset ?? '', this.#wordCharset].filter(Boolean);
  }

  /** Tells the headers of a mail what one of its parts is labelled with. */
  noteCharset(charset: string | undefined): void {
    if (this.#textCharset === undefined && isLegacy(charset)) this.#textCharset = charset;
  }

  /**
   * A name out of these headers that states no charset, a byte in each character.
   * @param mail the headers of the mail around it, whose charsets and earlier names are evidence
   */
  decodeName(stored: string, override: string | undefined, mail: MailHeaders = this): string | Promise<string> {
    if (!NOT_PLAIN.test(stored)) return stored;
    const bytes = Buffer.from(stored, 'latin1');
    if ((override ? isUtf8 : isNearlyUtf8)(bytes)) return this.#charsets.decodeText(bytes, 'utf-8');
    const judge = new NameDecoder(override, 'ansi');
    for (const charset of [this.#fields.contentType.token('charset'), ...mail.statedCharsets]) judge.hint(charset);
    judge.see(bytes);
    judge.see(Buffer.from(mail.#legacySample, 'latin1'));
    mail.#noteLegacyText(bytes);
    return judge.judge().then(async () => {
      // The field that holds the name should read as the name does.
      if (mail !== this) [this.#charsets, this.#legacyCharset] = [await allCharsets(), judge.charset];
      return judge.decode(bytes);
    });
  }

  #noteLegacyText(bytes: Buffer): void {
    if (this.#legacySample.length < SAMPLE_BYTES)
      this.#legacySample += `${bytes.toString('latin1', 0, SAMPLE_BYTES)}\n`;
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
    if (!NOT_PLAIN.test(stored)) return stored;
    const bytes = Buffer.from(stored, 'latin1');
    const isUnicode = (this.#override ? isUtf8 : isNearlyUtf8)(bytes);
    return this.#charsets.decodeText(bytes, isUnicode ? 'utf-8' : this.#legacyCharset);
  }

  #decode(stored: string): string {
    return decodeEncodedWords(this.#textOf(stored), this.#charsets);
  }
}
