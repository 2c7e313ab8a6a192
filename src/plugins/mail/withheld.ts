import { encrypted, isArmorInHtml, isEncryptedArmor } from '../../formats/pgp-armor.js';
import { hasAt } from '../../io/bytes.js';
import { absent, ExpandError, unsupported } from '../../io/expand-error.js';
import type { PartEvent } from './events.js';

const RIGHTS_PROTECTED = '\x76\xe8\x04\x60\xc4\x11\xe3\x86';

function notHere(why: string): ExpandError {
  return absent(`the content is not in this mail: ${why}`);
}

/** Why a part's headers say that its bytes are only a stand-in for a file, if they do. */
export function absenceOf({ fields, reading: { type } }: PartEvent): ExpandError | undefined {
  if (type === 'message/partial') return notHere('this is one piece of a mail sent in several; join the pieces first');
  if (type === 'message/external-body') return notHere('this part only says where it is; fetch it from there');
  if (fields.has('x-mozilla-cloud-part')) return notHere('it is a link to cloud storage; follow that');
  const isDetached =
    type === 'text/x-moz-deleted' ||
    fields.has('x-mozilla-external-attachment-url') ||
    fields.first('x-mozilla-altered')?.startsWith('AttachmentDe');
  return isDetached ? notHere('the mail program has detached or deleted it; look where that saves files') : undefined;
}

/**
 * Why the start of a part's decoded bytes is not its content, if it is not.
 * @param isPayload whether its place and labels make it the text of its mail, or the encrypted form of that mail
 */
export function withholdingOf(part: PartEvent, opening: Buffer, isPayload: boolean): ExpandError | undefined {
  const { fields, reading, parent } = part;
  // RFC 1847, section 2.2: one part names the protocol, and the other is the payload.
  if (parent?.type === 'multipart/encrypted' && reading.type === 'application/octet-stream')
    return encrypted('the payload');
  if (isPayload && isEncryptedArmor(opening)) return encrypted('the message');
  if (hasAt(opening, 0, RIGHTS_PROTECTED))
    return new ExpandError('ENCRYPTED', 'the message is protected by rights management; open it in Outlook');
  // Apple Mail leaves the stated length on parts that it has put back, too.
  if (Number(fields.first('x-apple-content-length') ?? 0) > 0 && opening.toString('latin1', 0, 64).trim() === '')
    return notHere('Apple Mail keeps it in its Attachments folder, or has not downloaded it');
  // A mail or a multipart cannot be encoded (RFC 2045, section 6.4), and is opened whatever its label.
  const isStructure = reading.boundary !== undefined || reading.type === 'message/rfc822';
  if (reading.unknown === undefined || (isStructure && /^[\w-]+:/m.test(opening.toString('latin1', 0, 64))))
    return undefined;
  return unsupported(`the transfer encoding "${reading.unknown.slice(0, 40)}"`);
}

export function ciphertextInHtml(opening: Buffer): ExpandError | undefined {
  if (!isArmorInHtml(opening)) return undefined;
  const message = 'the message is encrypted and wrapped in HTML, which is not decrypted; open it in a mail program';
  return new ExpandError('ENCRYPTED', message);
}
