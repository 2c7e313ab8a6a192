import { isUtf8 } from '#platform/bytes';
import { allCharsets, type Charsets, isNearlyUtf8, needsTables } from '../../codecs/text/charsets.js';
import { charsetsForWords, charsetsOfWords, decodeEncodedWords } from '../../codecs/text/encoded-words.js';
import type { LocaleHints } from '../../codecs/text/evidence.js';
import { isLegacy } from '../../codecs/text/labels.js';
import { NameDecoder } from '../../codecs/text/name-decoder.js';
import { isUtf8ByChance } from '../../codecs/text/utf8.js';
import type { ByteReader } from '../../io/byte-reader.js';
import { andThen } from '../../io/lazy.js';
import { KIB } from '../../io/limits.js';
import type { Address, PartHeaders } from '../envelope.js';
import { parseAddresses } from './addresses.js';
import type { HeaderFields } from './header-fields.js';

const EIGHT_BIT = /[\x80-\xff]/g;
/** 8-bit bytes, or the escapes of ISO 2022. */
const NOT_PLAIN = /[^\t -~]/;
/** What a line holds beside its writer's own words: a field's name, a type, an address, a parameter's name. */
const SYNTAX = /^[\w-]{1,60}:(?: ?[\w/.+-]{1,100};)?|<[!-;=?-~]{1,200}>|\b[\w*]{1,20}=|\.\w{1,5}(?="|\r?$)/g;
const MOST_JUDGED_LINES = 100;
const SUBJECT_BYTES = 512;

/** How much of a header block, or of a mail's body, is searched for a charset. */
const CHARSET_SEARCH_BYTES = 16 * KIB;

/** Whether a block holds raw 8-bit text that is no UTF-8, and so needs the charset of the mail's text. */
export function hasLegacyText({ text, isAscii }: HeaderFields): boolean {
  return !isAscii && !isUtf8(Buffer.from(text, 'latin1'));
}

/** The first charset other than ASCII that a part states in the opening of a mail's body. */
export async function charsetStatedAhead(body: ByteReader): Promise<string | undefined> {
  await body.fill(CHARSET_SEARCH_BYTES);
  const opening = body.buffer.toString('latin1', 0, CHARSET_SEARCH_BYTES);
  return /[;\s]charset ?= ?["']?(?!(?:us-)?ascii|3d)([\w.:+-]{2,40})[^\w.:+-]/i.exec(opening)?.[1];
}

/** A line at a time, since one mail may hold raw UTF-8 in one field and something else in another. */
function legacyLines(text: string): Buffer[] {
  const lines: Buffer[] = [];
  EIGHT_BIT.lastIndex = 0;
  while (lines.length < MOST_JUDGED_LINES && EIGHT_BIT.test(text)) {
    const start = text.lastIndexOf('\n', EIGHT_BIT.lastIndex - 1) + 1;
    const end = (text.indexOf('\n', start) + 1 || text.length + 1) - 1;
    lines.push(Buffer.from(text.slice(start, Math.min(end, start + KIB)).replace(SYNTAX, ' '), 'latin1'));
    EIGHT_BIT.lastIndex = end;
  }
  return lines.filter((bytes) => !isUtf8(bytes));
}

/** The headers that users see. A field is decoded when it is asked for. */
export class MailHeaders implements PartHeaders {
  readonly #fields: HeaderFields;
  #charsets: Charsets;
  readonly #override: string | undefined;
  /** For raw 8-bit text that is no UTF-8. */
  #legacyCharset: string | undefined;
  #textCharset: string | undefined;
  /** Only the headers of a mail have one. It judges the raw text of all its parts. */
  #names: NameDecoder | undefined;
  #headerHints: LocaleHints | undefined;

  private constructor(fields: HeaderFields, charsets: Charsets, override: string | undefined) {
    this.#fields = fields;
    this.#charsets = charsets;
    this.#override = override;
  }

  /**
   * It waits only if charsets have to be loaded or judged.
   * @param override the charset of raw 8-bit text that is no UTF-8
   * @param around for a mail, what its text is labelled with; for a part, the headers of its mail
   */
  static of(
    fields: HeaderFields,
    override?: string,
    around?: string | MailHeaders,
  ): MailHeaders | Promise<MailHeaders> {
    const charsets = fields.hasEscapes ? allCharsets() : charsetsForWords(fields.text);
    return andThen(charsets, (loaded) => {
      const headers = new MailHeaders(fields, loaded, override);
      return hasLegacyText(fields) ? headers.#judged(around) : headers;
    });
  }

  async #judged(around: string | MailHeaders | undefined): Promise<MailHeaders> {
    const mail = around instanceof MailHeaders ? around : this;
    const names = mail.#nameDecoder();
    if (typeof around === 'string') this.noteCharset(around);
    names.hint(this.#fields.contentType.token('charset'));
    for (const line of legacyLines(this.#fields.text)) names.see(line);
    await names.judge();
    this.#legacyCharset = names.charset;
    if (needsTables(names.charset)) this.#charsets = await allCharsets();
    return this;
  }

  #nameDecoder(): NameDecoder {
    this.#names ??= new NameDecoder(this.#override, 'ansi', () => this.localeHints);
    return this.#names;
  }

  /** What a mail shows of its writer's locale, as far as it has been read. */
  get localeHints(): LocaleHints {
    this.#headerHints ??= this.#readHints();
    return { ...this.#headerHints, charsets: [this.#textCharset ?? '', ...this.#headerHints.charsets] };
  }

  #readHints(): LocaleHints {
    const opening = this.#fields.text.slice(0, CHARSET_SEARCH_BYTES);
    const subject = this.#fields.first('subject')?.slice(0, SUBJECT_BYTES) ?? '';
    return {
      charsets: [charsetsOfWords(opening).find(isLegacy) ?? ''],
      languages:
        this.#fields
          .first('content-language')
          ?.slice(0, SUBJECT_BYTES)
          .split(/[\s,]+/, 3) ?? [],
      // A subject whose charset was guessed would only repeat the guess.
      text: isUtf8(Buffer.from(subject, 'latin1')) ? this.#decode(subject) : '',
    };
  }

  /** Tells the headers of a mail what one of its parts is labelled with. */
  noteCharset(charset: string | undefined): void {
    if (this.#textCharset === undefined && isLegacy(charset)) this.#textCharset = charset;
  }

  /**
   * A name out of these headers that states no charset, a byte in each character.
   * @param mail the headers of the mail around it, whose charsets and earlier names are evidence
   */
  decodeName(stored: string, mail: MailHeaders = this): string | Promise<string> {
    if (!NOT_PLAIN.test(stored)) return stored;
    const bytes = Buffer.from(stored, 'latin1');
    const isUnicode = isUtf8(bytes) ? !isUtf8ByChance(bytes.toString()) : !this.#override && isNearlyUtf8(bytes);
    if (isUnicode) return this.#charsets.decodeText(bytes, 'utf-8');
    return mail.#nameDecoder().decodeNext(bytes, this.#fields.contentType.token('charset'));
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

  addresses(name: string): Address[] {
    return this.textsOf(name.toLowerCase()).flatMap((text) => parseAddresses(text, this.#charsets));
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
