import { isUtf8 } from '#platform/bytes';
import { type Charsets, isNearlyUtf8 } from '../../codecs/text/charsets.js';
import { decodeEncodedWords } from '../../codecs/text/encoded-words.js';
import { NameDecoder } from '../../codecs/text/name-decoder.js';
import { EMPTY } from '../../io/bytes.js';
import type { Entry, Envelope } from '../contract.js';
import { parseDate, withoutBrackets } from '../headers/envelope.js';
import { EIGHT_BIT, type MailHeaders } from '../headers/mail-headers.js';
import { type Parameter, ParameterizedValue } from '../headers/parameters.js';

const NO_VALUE = new ParameterizedValue('');

/** Senders put encoded words in quoted strings and in RFC 2231 sections, though RFC 2047 forbids both. */
function decodeName(
  { bytes, charset }: Parameter,
  charsets: Charsets,
  filenameEncoding: string | undefined,
  hint: string | undefined,
): string | Promise<string> {
  if (!charset && !EIGHT_BIT.test(bytes)) return decodeEncodedWords(bytes, charsets);
  const raw = Buffer.from(bytes, 'latin1');
  if (charset || isUtf8(raw)) return decodeEncodedWords(charsets.decodeWord(raw, charset), charsets);
  if (!filenameEncoding && isNearlyUtf8(raw)) return decodeEncodedWords(raw.toString(), charsets);
  return new NameDecoder(filenameEncoding).decodeNext(raw, hint).then((name) => decodeEncodedWords(name, charsets));
}

/** What a part's headers say of it. It waits only for a name whose encoding has to be detected. */
export function describePart(
  headers: MailHeaders,
  filenameEncoding: string | undefined,
  message?: Envelope,
): Entry | Promise<Entry> {
  const { contentType } = headers.fields;
  const dispositionText = headers.fields.first('content-disposition');
  const disposition = dispositionText ? new ParameterizedValue(dispositionText) : NO_VALUE;
  const modified = disposition.get('modification-date');
  const entry: Entry = {
    content: EMPTY,
    headers,
    filename: undefined,
    contentType: contentType.value || undefined,
    impliedType: undefined,
    charset: contentType.token('charset'),
    disposition: disposition.value || undefined,
    contentId: withoutBrackets(headers.get('content-id')),
    modified: modified && parseDate(modified.bytes),
    message,
    nesting: 0,
    error: undefined,
  };
  const stated = disposition.get('filename') ?? contentType.get('name') ?? contentType.get('filename');
  const name = stated && decodeName(stated, headers.charsets, filenameEncoding, entry.charset);
  if (name instanceof Promise) return name.then((filename) => ({ ...entry, filename }));
  entry.filename = name || undefined;
  return entry;
}
