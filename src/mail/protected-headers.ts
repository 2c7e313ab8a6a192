// Encrypted mail carries its true subject inside (RFC 9788, and the older `protected-headers=v1`).
import type { PartHeaders } from '../formats/envelope.js';
import { MailHeaders } from '../formats/headers/mail-headers.js';
import { comesFirst } from '../formats/mail/roles.js';
import { KIB } from '../io/limits.js';
import { isWrappedMail, type OwnPart } from './wrappers.js';

const PROTECTS_HEADERS = /;\s*(?:protected-headers|hp)\s*=/i;
const HAS_LEGACY_DISPLAY = /;\s*hp-legacy-display\s*=\s*"?1/i;
const LEGACY_DISPLAY_BYTES = 16 * KIB;
const LEGACY_PARAGRAPH = /^(?:.+\r?\n)+\r?\n/;
const LEGACY_DIV = /<div\s[^<>]{0,200}header-protection-legacy-display[^<>]{0,200}>(?:.*?<\/div>)?/is;

const typeHas = (parameter: RegExp, headers: PartHeaders): boolean => parameter.test(headers.get('content-type') ?? '');

function subjectIn(headers: PartHeaders, isWrapped = false): string | undefined {
  return isWrapped || typeHas(PROTECTS_HEADERS, headers) ? headers.get('subject') : undefined;
}

/** It stands in the header of all that an envelope holds, or of all that a signature inside that covers. */
export async function protectedSubjectOf({ node: leaf, decryptionScope }: OwnPart): Promise<string | undefined> {
  let subject: string | undefined;
  for (let node = leaf; node !== decryptionScope && node.parent; node = node.parent) {
    let headers = node.info.headers;
    for (let entity = node.mail?.entity; entity?.parent; entity = entity.parent) {
      if (entity.parent.type === 'multipart/signed' && comesFirst(entity)) subject ??= subjectIn(headers);
      if (entity.parent.fields) headers = await MailHeaders.of(entity.parent.fields);
    }
    const { envelope } = node.parent.info;
    if (envelope) subject ??= subjectIn(envelope.headers, isWrappedMail(node.parent));
  }
  return subject;
}

/** A first part that repeats the protected fields, for programs that do not know them. */
export function isLegacyDisplayPart({ part, label, entity }: OwnPart, next: OwnPart | undefined): boolean {
  const isPlaced =
    entity?.parent?.type === 'multipart/mixed' && comesFirst(entity) && next?.part.parent === part.parent;
  if (!isPlaced || !/^text\/(rfc822-headers|plain)$/.test(label) || part.size > LEGACY_DISPLAY_BYTES) return false;
  return typeHas(/;\s*protected-headers\s*=/i, part.headers) && /^[^\s:]+ ?:/.test(part.text());
}

/** RFC 9788 has that copy at the start of each body instead. */
export function withoutLegacyDisplay(text: string, { part, label }: OwnPart): string {
  if (!typeHas(HAS_LEGACY_DISPLAY, part.headers)) return text;
  const opening = text.slice(0, LEGACY_DISPLAY_BYTES);
  return opening.replace(label === 'text/html' ? LEGACY_DIV : LEGACY_PARAGRAPH, '') + text.slice(opening.length);
}
