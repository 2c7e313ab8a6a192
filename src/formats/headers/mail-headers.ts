import { isUtf8 } from '#platform/bytes';
import { allCharsets, type Charsets, isNearlyUtf8, needsTables, WITHOUT_TABLES } from '../../codecs/text/charsets.js';
import { charsetsOfWords, decodeEncodedWords } from '../../codecs/text/encoded-words.js';
import type { LocaleHints } from '../../codecs/text/evidence.js';
import { isLegacy } from '../../codecs/text/labels.js';
import { NameDecoder } from '../../codecs/text/name-decoder.js';
import { isUtf8ByChance } from '../../codecs/text/utf8.js';
import { KIB } from '../../io/limits.js';
import type { Work } from '../../io/work.js';
import type { ExpandContext } from '../entry.js';
import type { Address, PartHeaders } from '../envelope.js';
import { parseAddressFields } from './addresses.js';
import type { HeaderFields } from './header-fields.js';

const EIGHT_BIT = /[\x80-\xff]/g;
/** 8-bit bytes, or the escapes of ISO 2022. */
const NOT_PLAIN = /[^\t -~]/;
/** What a line holds beside its writer's own words: a field's name, a type, an address, a parameter's name. */
const SYNTAX = /^[\w-]{1,60}:(?: ?[\w/.+-]{1,100};)?|<[!-;=?-~]{1,200}>|\b[\w*]{1,20}=|\.\w{1,5}(?="|\r?$)/g;
const MOST_JUDGED_LINES = 100;
const SUBJECT_BYTES = 512;

/** How much of a header block is searched for a charset. */
const CHARSET_SEARCH_BYTES = 16 * KIB;

type DecodingContext = Pick<ExpandContext, 'filenameEncoding' | 'work'>;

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

/**
 * The headers that users see. A field is decoded when it is asked for. Unless `isReady`, charsets must first be loaded or
 * judged by `prepare`.
 */
export class MailHeaders implements PartHeaders {
  readonly #fields: HeaderFields;
  /** The caller's charset for raw 8-bit text that is no UTF-8. */
  readonly #override: string | undefined;
  readonly #work: Work | undefined;
  /** The headers of the mail, which judge the raw text of all its parts. */
  readonly #mail: MailHeaders;
  #charsets = WITHOUT_TABLES;
  #isReady: boolean | undefined;
  #legacyCharset: string | undefined;
  #textCharset: string | undefined;
  #names: NameDecoder | undefined;
  #headerHints: LocaleHints | undefined;

  /** @param mail for a part, the headers of its mail */
  constructor(fields: HeaderFields, { filenameEncoding, work }: DecodingContext, mail?: MailHeaders) {
    this.#fields = fields;
    this.#override = filenameEncoding;
    this.#work = work;
    this.#mail = mail ?? this;
  }

  /** Headers that are ready. */
  static async of(fields: HeaderFields, context: DecodingContext = {}): Promise<MailHeaders> {
    const headers = new MailHeaders(fields, context);
    await headers.prepare();
    return headers;
  }

  get isReady(): boolean {
    this.#isReady ??= !this.#fields.hasEscapes && !this.#fields.text.includes('=?') && !this.hasLegacyText;
    return this.#isReady;
  }

  /** Whether they hold raw 8-bit text that is no UTF-8. */
  get hasLegacyText(): boolean {
    return !this.#fields.isAscii && !isUtf8(this.raw);
  }

  /** @param textCharset what the text of the mail is labelled with */
  async prepare(textCharset?: string): Promise<void> {
    this.noteCharset(textCharset);
    const wordsNeedTables = charsetsOfWords(this.#fields.text, this.#work).some(needsTables);
    if (this.hasLegacyText) {
      const names = this.#nameDecoder();
      const lines = legacyLines(this.#fields.text);
      this.#work?.spend(
        lines.reduce((units, line) => units + 2 + line.length / 8, 0),
        'judging the charset of headers',
      );
      names.hint(this.#fields.contentType.token('charset'));
      if (lines.filter((line) => names.see(line)).length > 0 || !names.charset) await names.judge();
      this.#legacyCharset = names.charset;
    }
    if (wordsNeedTables || this.#fields.hasEscapes || needsTables(this.#legacyCharset))
      this.#charsets = await allCharsets();
    this.#isReady = true;
  }

  #nameDecoder(): NameDecoder {
    const mail = this.#mail;
    mail.#names ??= new NameDecoder(mail.#override, 'ansi', () => mail.localeHints, this.#work);
    return mail.#names;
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
      text: isUtf8(Buffer.from(subject, 'latin1')) ? this.decode(subject) : '',
    };
  }

  /** Tells the headers of the mail what one of its parts is labelled with. */
  noteCharset(charset: string | undefined): void {
    if (charset && this.#mail.#textCharset === undefined && isLegacy(charset)) this.#mail.#textCharset = charset;
  }

  /** A name out of these headers that states no charset. The mail's charsets and earlier names are evidence. */
  async decodeName(stored: string): Promise<string> {
    if (!NOT_PLAIN.test(stored)) return stored;
    const bytes = Buffer.from(stored, 'latin1');
    const isUnicode = isUtf8(bytes) ? !isUtf8ByChance(bytes.toString()) : !this.#override && isNearlyUtf8(bytes);
    if (isUnicode) return this.#charsets.decodeText(bytes, 'utf-8');
    return this.#nameDecoder().decodeNext(bytes, this.#fields.contentType.token('charset'));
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
    return stored && this.decode(stored);
  }

  getAll(name: string): string[] {
    return this.#fields.all(name.toLowerCase()).map((stored) => this.decode(stored));
  }

  addresses(name: string): Address[] {
    return parseAddressFields(this.textsOf(name.toLowerCase()), this.#charsets);
  }

  *[Symbol.iterator](): Iterator<[string, string]> {
    for (const [name, stored] of this.#fields) yield [name, this.decode(stored)];
  }

  toJSON(): [string, string][] {
    return [...this];
  }

  /** Every field of a lower-case name as text, its encoded words untouched. */
  textsOf(name: string): readonly string[] {
    const stored = this.#fields.all(name);
    return this.#fields.isAscii ? stored : stored.map((each) => this.#textOf(each));
  }

  /** RFC 6532 allows raw UTF-8; senders also write the charset of their body. */
  #textOf(stored: string): string {
    if (!NOT_PLAIN.test(stored)) return stored;
    const bytes = Buffer.from(stored, 'latin1');
    const isUnicode = (this.#override ? isUtf8 : isNearlyUtf8)(bytes);
    return this.#charsets.decodeText(bytes, isUnicode ? 'utf-8' : this.#legacyCharset);
  }

  /** Some of the stored text, a byte in each character. */
  decode(stored: string): string {
    return decodeEncodedWords(this.#fields.isAscii ? stored : this.#textOf(stored), this.#charsets);
  }
}
