/** The header fields of a mail or of one of its parts. Names match in any letter case; values are unfolded and decoded. */
export interface PartHeaders extends Iterable<[name: string, value: string]> {
  /** The first field of that name. */
  get(name: string): string | undefined;
  getAll(name: string): string[];
  /** The addresses in every field of that name, with groups flattened. */
  addresses?(name: string): Address[];
  /** The block as it was stored. */
  readonly raw: Buffer;
}

export interface Address {
  name: string;
  address: string;
}

/** What an item of a store is. A meeting request is a mail. */
export type MailKind = 'mail' | 'appointment' | 'contact' | 'task' | 'note' | 'other';

/** A store's marks on a mail, by IMAP's names. */
export type MailFlag = 'seen' | 'answered' | 'flagged' | 'draft' | 'deleted';

export interface Envelope {
  subject?: string;
  from?: Address;
  /** Who sent it on behalf of `from`. */
  sender?: Address;
  to: Address[];
  cc: Address[];
  bcc?: Address[];
  replyTo?: Address[];
  date?: Date;
  /** Outlook's delivery time, else that of the top Received field, else that of a mailbox's From line. */
  received?: Date;
  /** With its angle brackets. */
  messageId?: string;
  inReplyTo?: string;
  /** The ids of earlier mails in the thread, each with its angle brackets. */
  references?: string[];
  kind?: MailKind;
  /** The folders around it in a store or an archive, outermost first. */
  folder?: string[];
  /** Only from a store that keeps them: Outlook's files, a mailbox or an `.emlx`. */
  flags?: MailFlag[];
  /** Gmail's labels and Outlook's categories. */
  labels?: string[];
  headers: PartHeaders;
}
