import type { HeaderFields } from '../../formats/headers/header-fields.js';
import { MailHeaders } from '../../formats/headers/mail-headers.js';
import { isWrapper, Roles } from '../../formats/mail/roles.js';
import type { Entity } from '../../formats/mail/structure.js';
import type { Source } from '../../io/source.js';
import type { Context } from '../context.js';
import type { Entry, Envelope, Role } from '../contract.js';
import type { PartEvent } from './events.js';
import type { MimeInput } from './mime-input.js';
import { type MailSource, PartBody } from './part-body.js';
import type { PartLabels } from './part-labels.js';
import { absenceOf, ciphertextInHtml, withholdingOf } from './withheld.js';

export interface OpenPart {
  entry: Entry;
  body: PartBody;
  /** Whether it is plain text without a name, in which people paste files and mails. */
  isProse: boolean;
  /** Whether other readers may see parts in it. */
  hasAmbiguousStructure: boolean;
}

export function entityOf({ parent, index }: PartEvent, { headers }: PartLabels): Entity {
  return { parent, index, location: headers.get('content-location'), base: headers.get('content-base') };
}

/** An encoded multipart keeps its parameters, since the plugin that opens it needs the boundary. */
function declaredTypeOf({ reading, fields, lacksDelimiter }: PartEvent, labels: PartLabels): string | undefined {
  if (reading.boundary === undefined) return labels.contentType;
  return lacksDelimiter ? undefined : fields.first('content-type');
}

function impliedTypeOf({ parent }: PartEvent, { filename }: PartLabels): string | undefined {
  if (parent?.type === 'multipart/digest') return 'message/rfc822';
  return filename ? undefined : 'text/plain';
}

/** What a part is by its labels alone; empty if they do not say. */
export function typeOf(part: PartEvent, labels: PartLabels): string {
  const declared = declaredTypeOf(part, labels);
  return (declared?.includes('/') ? declared : impliedTypeOf(part, labels)) ?? '';
}

/** A forwarded mail or an encoded multipart is opened, so the parts in it are no sign of a second reading. */
function holdsPartsAnyway(type: string, { fields }: PartEvent): boolean {
  const isMail = /^message\/(rfc822|global|news)$/.test(type) && fields.contentType.get('boundary') === undefined;
  return isMail || type.startsWith('multipart/');
}

/** Makes the entry of each part that the parser of one mail reports. */
export class PartEntries implements MailSource {
  readonly source: Source;
  readonly input: MimeInput;
  readonly context: Context;
  readonly roles: Roles;
  expectedTo = 0;
  /** That of the mail around it, until the mail's own header has been read. */
  message: Envelope | undefined;
  readonly #isBare: boolean;
  #lastType = '';
  #hasWithheldBody = false;

  constructor(source: Source, input: MimeInput, context: Context, isBare: boolean) {
    this.source = source;
    this.input = input;
    this.context = context;
    this.message = context.part?.message;
    this.roles = new Roles(!isBare || this.message !== undefined, context.work);
    this.#isBare = isBare;
  }

  /** A mail that is one part shares its headers with it. */
  headersOf(fields: HeaderFields): MailHeaders {
    const mail = this.message?.headers;
    if (!(mail instanceof MailHeaders)) return new MailHeaders(fields, this.context);
    return mail.fields === fields ? mail : new MailHeaders(fields, this.context, mail);
  }

  open(part: PartEvent, labels: PartLabels, type: string, entity: Entity, placedRole: Role): OpenPart {
    const { reading, parent } = part;
    const absence = absenceOf(part);
    const role = absence ? 'attachment' : placedRole;
    const isProse = !labels.filename && type === 'text/plain';
    const hasAmbiguousStructure =
      (reading.hasAmbiguousStructure || parent?.hasAmbiguousStructure === true) && !holdsPartsAnyway(type, part);
    // Exchange turns PGP/MIME into a `mixed` with the same two parts.
    const isAfterProtocol = parent?.type === 'multipart/encrypted' || this.#lastType === 'application/pgp-encrypted';
    const isPayload = role === 'body' || (isAfterProtocol && type === 'application/octet-stream');
    this.#lastType = type;

    const isWatched = this.roles.watch(type, role, entity);
    const body = new PartBody(part, this, role === 'body', isProse || hasAmbiguousStructure, isWatched);
    let withheld = absence ?? withholdingOf(part, body.opening, isPayload);
    // HTML that follows an encrypted text only repeats it.
    if (role === 'body' && type === 'text/html' && !this.#hasWithheldBody) withheld ??= ciphertextInHtml(body.opening);
    this.#hasWithheldBody ||= role === 'body' && withheld !== undefined;
    // Each member is named, since a spread here took a twentieth of the time of a small mail.
    const entry: Entry = {
      content: body.content,
      headers: labels.headers,
      message: this.message,
      filename: labels.filename,
      originalName: labels.originalName,
      charset: labels.charset,
      disposition: labels.disposition,
      contentId: labels.contentId,
      modified: labels.modified,
      statedSize: labels.statedSize,
      contentType: declaredTypeOf(part, labels),
      impliedType: impliedTypeOf(part, labels),
      // A bare multipart is its own container, and counts once.
      nesting: Math.max(0, part.level - (this.#isBare ? 1 : 0)),
      error: body.error ?? withheld,
      role,
      mail: { entity, isWrapper: (isPayload && withheld?.code === 'ENCRYPTED') || isWrapper(type, labels.filename) },
      protection: undefined,
    };
    return { entry, body, isProse: isProse && !withheld, hasAmbiguousStructure: hasAmbiguousStructure && !withheld };
  }
}
