// What the MIME parser reports.
import type { HeaderFields } from '../../formats/headers/header-fields.js';
import { parseContentId } from '../../formats/headers/ids.js';
import { MailHeaders } from '../../formats/headers/mail-headers.js';
import { ParameterizedValue } from '../../formats/headers/parameters.js';
import type { Multipart } from '../../formats/mail/structure.js';
import type { TextPosition } from './ambiguities.js';
import type { Reading } from './reading.js';

/** A multipart, with what the parser has seen of it so far. */
export interface OpenMultipart extends Multipart {
  readonly parent: OpenMultipart | undefined;
  readonly fields: HeaderFields;
  readonly reading: Reading;
  /** How many multiparts of the mail came before it. */
  readonly ordinal: number;
  /** Whether other readers may cut it, or a multipart around it, at other places. */
  hasAmbiguousStructure: boolean;
  /** How many of its parts have begun. */
  children: number;
  isClosed: boolean;
}

export function openMultipart(
  fields: HeaderFields,
  reading: Reading,
  ordinal: number,
  parent?: OpenMultipart,
): OpenMultipart {
  const headers = new MailHeaders(fields, {});
  return {
    parent,
    index: parent ? parent.children - 1 : 0,
    location: headers.get('content-location'),
    base: headers.get('content-base'),
    type: reading.type,
    contentId: parseContentId(headers.get('content-id')),
    start: parseContentId(headers.decode(fields.contentType.get('start')?.bytes ?? '')),
    isAttachment: new ParameterizedValue(fields.first('content-disposition') ?? '').value === 'attachment',
    fields,
    reading,
    ordinal,
    hasAmbiguousStructure: reading.hasAmbiguousStructure || parent?.hasAmbiguousStructure === true,
    children: 0,
    isClosed: false,
  };
}

/** An entity that is no multipart, or one that cannot be cut here: it is encoded, or its first delimiter has not come. */
export interface PartEvent {
  kind: 'part';
  bytes: Buffer;
  fields: HeaderFields;
  reading: Reading;
  parent: OpenMultipart | undefined;
  index: number;
  /** How many multiparts are around it. */
  level: number;
  /** It is a multipart that still waits for its first delimiter. */
  lacksDelimiter: boolean;
}

/** A preamble or an epilogue. */
export interface OutsideEvent extends TextPosition {
  kind: 'outside';
  bytes: Buffer;
  multipart: OpenMultipart;
}

/**
 * An event with `bytes` opens a segment, and has what has arrived of it.
 * - `more`: nothing can be said before the parser is given more input.
 * - `header`: the mail's own header block has been read.
 * - `mailbox`: more mails follow the closing delimiter, as when a mailbox is labelled as one mail.
 */
export type MimeEvent =
  | { kind: 'more' }
  | { kind: 'header' }
  | { kind: 'end' }
  | PartEvent
  | OutsideEvent
  | { kind: 'mailbox'; bytes: Buffer };
