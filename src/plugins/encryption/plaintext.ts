import { KIB } from '../../io/limits.js';
import type { Context } from '../context.js';
import type { Entry } from '../contract.js';

export const OPENING_BYTES = 16 * KIB;

/** What mail software and servers call an encrypted payload, as against a file that somebody encrypted. */
const PAYLOAD_NAME = /^(smime|encrypted|msg|message|pgp\W?mime.*|openpgp.*|att\d+|untitled.*)(\.\w{3})?$/i;
const FIRST_FIELD = /^(\xef\xbb\xbf)?(From |[!-9;-~]{1,99}:)/;
const EMPTY_LINE = /\n\r?\n/;
const NO_FIELD = /\n(?![ \t]|[!-9;-~]{1,99}:|[^\n]*$)/;
const MIME_FIELD = /^(\xef\xbb\xbf)?content-(type|transfer-encoding)[ \t]{0,9}:/im;
/** A header is long if it holds a key or an address for each recipient. */
const LONG_FIELD = /^(autocrypt[\w-]{0,9}|to|cc|references):/im;
/** Binary data, or a file that is text: PDF, XML, RTF, armor, or signed data in base64. */
const FILE = /\0|^(\xef\xbb\xbf)?([%<{]|-----|MI[A-I]|0[\x80-\x84])/;

const ENTITY: Partial<Entry> = { impliedType: 'message/rfc822', role: 'attachment', mail: { isWrapper: true } };
const BARE_TEXT: Partial<Entry> = { impliedType: 'text/plain', role: 'body', mail: { isWrapper: true } };

/**
 * How decrypted content is handed on, if it is the rest of the mail around it and was not sent as a file.
 * @returns `start` is past the empty line of an entity that has no fields
 */
export function asRestOfMail(opening: Buffer, context: Context): { entry: Partial<Entry>; start: number } | undefined {
  const { part } = context;
  // An inline message may be a wrapper too, but it is text unless it plainly is MIME.
  const isPayload = context.isWrapper && part?.role !== 'body';
  if (!part?.message || !(isPayload || !part.originalName || PAYLOAD_NAME.test(part.originalName))) return undefined;
  const text = opening.toString('latin1', 0, OPENING_BYTES);
  const end = text.search(EMPTY_LINE);
  const header = end < 0 ? text : text.slice(0, end + 1);
  if (FIRST_FIELD.test(header)) {
    const isCut = end < 0 && text.length === OPENING_BYTES;
    const isAllFields = (end >= 0 || isCut) && !NO_FIELD.test(header);
    const isMime = MIME_FIELD.test(header) || (isCut && LONG_FIELD.test(header));
    if (isPayload ? isMime || isAllFields : isMime && isAllFields) return { entry: ENTITY, start: 0 };
  }
  if (!isPayload || FILE.test(text)) return undefined;
  return { entry: BARE_TEXT, start: /^\r?\n/.exec(text)?.[0].length ?? 0 };
}
