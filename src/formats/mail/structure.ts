import type { HeaderFields } from '../headers/header-fields.js';

/** Where an entity lies in its mail. An Outlook message reports the tree that it would have as MIME. */
export interface Entity {
  readonly parent: Multipart | undefined;
  /** Among the children of its parent, from 0. */
  readonly index: number;
  /** Its Content-Location and Content-Base (RFC 2557), decoded. */
  readonly location: string | undefined;
  readonly base: string | undefined;
}

export interface Multipart extends Entity {
  /** In lower case, as in `multipart/related`. */
  readonly type: string;
  /** Without angle brackets: its own id, and that of its root if it names one (RFC 2387, section 3.2). */
  readonly contentId: string | undefined;
  readonly start: string | undefined;
  /** Whether its disposition is `attachment`. */
  readonly isAttachment: boolean;
  readonly fields?: HeaderFields;
}
