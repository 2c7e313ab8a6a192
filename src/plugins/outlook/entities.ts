// The tree that an Outlook message would have as MIME: the forms of its body as alternatives, and then its attachments.
import type { Entity, Multipart } from '../../formats/mail/structure.js';

/** The least rich first, as in a `multipart/alternative`. */
const BODY_TYPES = ['text/plain', 'application/rtf', 'text/html'];

const entity = (parent: Multipart | undefined, index: number, location?: string): Entity => ({
  parent,
  index,
  location,
  base: undefined,
});

const multipart = (type: string, parent?: Multipart): Multipart => ({
  ...entity(parent, 0),
  type,
  contentId: undefined,
  start: undefined,
  isAttachment: false,
});

/** Places the entries of one message. */
export class Entities {
  readonly #root = multipart('multipart/mixed');
  readonly #bodies = multipart('multipart/alternative', this.#root);
  #attachments = 0;

  ofBody(type = ''): Entity {
    return entity(this.#bodies, BODY_TYPES.indexOf(type));
  }

  ofNextAttachment(location?: string): Entity {
    return entity(this.#root, ++this.#attachments, location);
  }
}
