import type { Part } from '../engine/part.js';
import type { Address, Envelope, MailFlag, MailKind, PartHeaders } from '../formats/envelope.js';
import type { Bounce } from '../formats/mail/bounce.js';
import type { Signature } from '../formats/part-info.js';
import type { ExpandError } from '../io/expand-error.js';

/** One whole mail. The bodies of a mail that it forwards are in `parts`, and never in `text` or `html`. */
export interface Mail extends Envelope {
  /** The id of the mail's own part. */
  id: string;
  kind: MailKind;
  bcc: Address[];
  replyTo: Address[];
  references: string[];
  folder: string[];
  flags: MailFlag[];
  labels: string[];
  headers: Required<PartHeaders>;
  /** The whole message as plain text, with format=flowed unwrapped; `undefined` if it has no plain or RTF body. */
  text: string | undefined;
  /** The whole message as HTML; `undefined` if it has no HTML body. This is the sender's markup, which is not made safe. */
  html: string | undefined;
  /** Every file, at any depth, that `htmlWithImages` does not show. */
  attachments: Part[];
  /** The pictures that it shows. */
  inline: Part[];
  /** Every leaf. */
  parts: Part[];
  errors: ExpandError[];
  /** Those that cover all of its bodies and files, innermost first. Empty without the option `signatures`. */
  signatures: Signature[];
  /** Whether it is an automatic reply or a report, which must not be answered. A list's post is none. */
  isAutomatic: boolean;
  /** The recipients that it reports as not reached. */
  bounces: Bounce[];
  /** `text`, else the text that `html` shows, else `''`. */
  plainText(): Promise<string>;
  /**
   * `html` with a URL in place of each reference to one of its pictures.
   * @param urlOf is asked once for each picture. Where it gives none, the picture is put in as a `data:` URL.
   */
  htmlWithImages(urlOf?: (picture: Part) => string | undefined): string | undefined;
}
