import { KIB } from '../../io/limits.js';
import type { Context } from '../context.js';
import type { Entry } from '../contract.js';

export const OPENING_BYTES = 16 * KIB;

/** What mail software and servers call an encrypted payload, as against a file that somebody encrypted. */
const PAYLOAD_NAME = /^(smime|encrypted|msg|message|pgp\W?mime.*|openpgp.*|att\d+|untitled.*)(\.\w{3})?$/i;
const FIELDS = /^(?:[!-9;-~]{1,99}:.*\r?\n(?:[ \t].*\r?\n)*)+(?=\r?\n)/;

/** Whether decrypted content is the rest of the mail around it: a MIME entity that was not sent as a file. */
export function isRestOfMail(opening: Buffer, { part }: Context): boolean {
  if (!part?.message || (part.originalName && !PAYLOAD_NAME.test(part.originalName))) return false;
  const fields = FIELDS.exec(opening.toString('latin1', 0, OPENING_BYTES))?.[0] ?? '';
  return /^content-(type|transfer-encoding):/im.test(fields);
}

export const REST_OF_MAIL: Readonly<Partial<Entry>> = { impliedType: 'message/rfc822', mail: { isWrapper: true } };
