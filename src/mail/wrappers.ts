import { type Node, withoutParameters } from '../engine/node.js';
import type { Part } from '../engine/part.js';
import { isInAttachment } from '../formats/mail/roles.js';
import type { Entity } from '../formats/mail/structure.js';

/** A leaf that is the mail's own, and not that of a file attached to it. */
export interface OwnPart {
  readonly part: Part;
  readonly node: Node;
  readonly entity: Entity | undefined;
  /** What it is said to be, whatever its content looks like. */
  readonly label: string;
  /** The innermost decrypted content that it lies in. */
  readonly decryptionScope: Node | undefined;
}

/** A mail that is all that an envelope holds is the mail itself, with its header protected (RFC 8551, section 3.1). */
export function isWrappedMail({ info, mail, parent }: Node): boolean {
  if (info.declaredType !== 'message/rfc822' || !mail?.entity || info.disposition === 'attachment') return false;
  const { parent: around, index } = mail.entity;
  const isWhole = !around || (around.type === 'multipart/signed' && !around.parent && index === 0);
  if (!isWhole || /;\s*forwarded="?yes/i.test(info.headers.get('content-type') ?? '')) return false;
  for (let above = parent; above?.isWrapper; above = above.parent) if (above.isDecrypted) return true;
  return false;
}

/** Whether a node holds the rest of the mail around it. */
export function isWrapper(node: Node): boolean {
  return node.isWrapper || isWrappedMail(node);
}

function isAttached({ info, mail }: Node): boolean {
  const entity = mail?.entity;
  if (!entity?.parent) return false;
  // A multipart under a transfer encoding is a node of its own.
  const isMultipart =
    info.disposition === 'attachment' && info.headers.get('content-type')?.match(/^multipart\/(?!signed|encrypted)/i);
  return Boolean(isMultipart) || isInAttachment(entity);
}

/** `undefined` unless only wrappers lie between the leaf and the mail. */
export function ownPartOf(node: Node, part: Part, mail: Node): OwnPart | undefined {
  let scope = node.isDecrypted ? node : undefined;
  for (let below = node, above = node.parent; above !== mail; below = above, above = above.parent) {
    // Only decrypting shows that an attachment held the rest of the mail.
    if (!above || !(isWrapper(above) || (below.isDecrypted && below.isWrapper)) || isAttached(above)) return undefined;
    if (above.isDecrypted) scope ??= above;
  }
  const entity = node.mail?.entity;
  if (entity && isInAttachment(entity)) return undefined;
  return { part, node, entity, label: withoutParameters(node.contentType ?? part.type), decryptionScope: scope };
}
