import { charsetsFor } from '../../codecs/text/charsets.js';
import { charsetsForWords, decodeEncodedWords } from '../../codecs/text/encoded-words.js';
import { attachmentName } from '../../formats/headers/attachment-name.js';
import { parseDate } from '../../formats/headers/dates.js';
import { withoutBrackets } from '../../formats/headers/envelope.js';
import type { HeaderFields } from '../../formats/headers/header-fields.js';
import { impliedName } from '../../formats/headers/implied-name.js';
import { MailHeaders } from '../../formats/headers/mail-headers.js';
import { type Parameter, ParameterizedValue } from '../../formats/headers/parameters.js';
import { andThen } from '../../io/lazy.js';
import type { Entry, Envelope } from '../contract.js';

export type PartLabels = Omit<Entry, 'content'>;

const NO_VALUE = new ParameterizedValue('');
const ENCODED_STRUCTURE = /^(?:[\w/.+-]+;\s*)?=\?/;

/** Some senders encode a whole field as words, or all its parameters, against RFC 2047. */
function structureOf(headers: MailHeaders, name: string): ParameterizedValue {
  const stored = headers.fields.first(name);
  if (!stored) return NO_VALUE;
  if (ENCODED_STRUCTURE.test(stored)) {
    const decoded = new ParameterizedValue(Buffer.from(headers.get(name) ?? '').toString('latin1'));
    // The mail's structure was read from the field as it is stored.
    if (!decoded.value.startsWith('multipart/')) return decoded;
  }
  return name === 'content-type' ? headers.fields.contentType : new ParameterizedValue(stored);
}

/** Senders put encoded words in quoted strings and in RFC 2231 sections, though RFC 2047 forbids both. */
function decodeName(
  { bytes, charset }: Parameter,
  headers: MailHeaders,
  mail: MailHeaders | undefined,
): string | Promise<string> {
  // A tab is what is left of a fold.
  const stored = bytes.includes('\t') ? bytes.replaceAll('\t', ' ') : bytes;
  const text = charset
    ? andThen(charsetsFor(charset), (charsets) => charsets.decodeText(Buffer.from(stored, 'latin1'), charset))
    : headers.decodeName(stored, mail);
  return andThen(text, (name) =>
    name.includes('=?') ? andThen(charsetsForWords(name), (charsets) => decodeEncodedWords(name, charsets)) : name,
  );
}

function labelsOf(
  headers: MailHeaders,
  message: Envelope | undefined,
  mail?: MailHeaders,
): PartLabels | Promise<PartLabels> {
  const contentType = structureOf(headers, 'content-type');
  const disposition = structureOf(headers, 'content-disposition');
  const labels: PartLabels = {
    headers,
    filename: undefined,
    originalName: undefined,
    contentType: contentType.value || undefined,
    charset: contentType.token('charset'),
    disposition: disposition.value || undefined,
    contentId: withoutBrackets(headers.get('content-id')),
    modified: parseDate(disposition.get('modification-date')?.bytes),
    message,
  };
  mail?.noteCharset(labels.charset);
  const stated = disposition.get('filename') ?? contentType.get('name') ?? contentType.get('filename');
  const name = stated ? decodeName(stated, headers, mail) : impliedName(headers, labels);
  return andThen(name, (text) => Object.assign(labels, attachmentName(text)));
}

/**
 * What a part's headers say of it. It waits only if charsets have to be loaded.
 * @param message the mail that it is in, which learns the charset of its text from the parts as they go by
 */
export function describePart(
  fields: HeaderFields,
  filenameEncoding: string | undefined,
  message?: Envelope,
): PartLabels | Promise<PartLabels> {
  const mail = message?.headers instanceof MailHeaders ? message.headers : undefined;
  return andThen(MailHeaders.of(fields, filenameEncoding, mail), (headers) => labelsOf(headers, message, mail));
}
