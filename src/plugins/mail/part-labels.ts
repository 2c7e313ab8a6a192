import { charsetsFor } from '../../codecs/text/charsets.js';
import { charsetsForWords, decodeEncodedWords } from '../../codecs/text/encoded-words.js';
import { attachmentName } from '../../formats/headers/attachment-name.js';
import { parseDate } from '../../formats/headers/dates.js';
import { parseContentId } from '../../formats/headers/ids.js';
import { impliedName } from '../../formats/headers/implied-name.js';
import type { MailHeaders } from '../../formats/headers/mail-headers.js';
import { NO_VALUE, type Parameter, ParameterizedValue } from '../../formats/headers/parameters.js';

const ENCODED_STRUCTURE = /^(?:[\w/.+-]+;\s*)?=\?/;
const NEEDS_DECODING = /[^ -~]|=\?/;

/** Some senders encode a whole field as words, or all its parameters, against RFC 2047. */
function structureOf(headers: MailHeaders, name: string): ParameterizedValue {
  const stored = headers.fields.first(name);
  if (!stored) return NO_VALUE;
  if (ENCODED_STRUCTURE.test(stored)) {
    const decoded = new ParameterizedValue(Buffer.from(headers.decode(stored)).toString('latin1'));
    // The mail's structure was read from the field as it is stored.
    if (!decoded.value.startsWith('multipart/')) return decoded;
  }
  return name === 'content-type' ? headers.fields.contentType : new ParameterizedValue(stored);
}

/** Senders put encoded words in quoted strings and in RFC 2231 sections, though RFC 2047 forbids both. */
async function decodeName({ bytes, charset }: Parameter, headers: MailHeaders): Promise<string> {
  // A tab is what is left of a fold.
  const stored = bytes.replaceAll('\t', ' ');
  const name = charset
    ? (await charsetsFor(charset)).decodeText(Buffer.from(stored, 'latin1'), charset)
    : await headers.decodeName(stored);
  return decodeEncodedWords(name, await charsetsForWords(name));
}

/** What a part's headers say of it. Unless `isReady`, charsets must first be loaded or judged by `prepare`. */
export class PartLabels {
  readonly headers: MailHeaders;
  contentType: string | undefined = undefined;
  charset: string | undefined = undefined;
  disposition: string | undefined = undefined;
  contentId: string | undefined = undefined;
  modified: Date | undefined = undefined;
  statedSize: number | undefined = undefined;
  filename: string | undefined = undefined;
  originalName: string | undefined = undefined;
  #encodedName: Parameter | undefined;

  constructor(headers: MailHeaders) {
    this.headers = headers;
    if (headers.isReady) this.#read();
  }

  get isReady(): boolean {
    return this.headers.isReady && !this.#encodedName;
  }

  async prepare(): Promise<void> {
    if (!this.headers.isReady) {
      await this.headers.prepare();
      this.#read();
    }
    if (this.#encodedName) this.#setName(await decodeName(this.#encodedName, this.headers));
    this.#encodedName = undefined;
  }

  #read(): void {
    const { headers } = this;
    const contentType = structureOf(headers, 'content-type');
    const disposition = structureOf(headers, 'content-disposition');
    this.contentType = contentType.value || undefined;
    this.charset = contentType.token('charset');
    this.contentId = parseContentId(headers.get('content-id'));
    if (disposition !== NO_VALUE) {
      const size = disposition.get('size')?.bytes ?? '';
      this.disposition = disposition.value || undefined;
      this.modified = parseDate(disposition.get('modification-date')?.bytes);
      this.statedSize = /^\d{1,15}$/.test(size) ? Number(size) : undefined;
    }
    headers.noteCharset(this.charset);
    const stated = disposition.get('filename') ?? contentType.get('name') ?? contentType.get('filename');
    if (stated && (stated.charset || NEEDS_DECODING.test(stated.bytes))) this.#encodedName = stated;
    else this.#setName(stated ? stated.bytes : impliedName(headers, this));
  }

  #setName(name: string | undefined): void {
    if (name) Object.assign(this, attachmentName(name));
  }
}
