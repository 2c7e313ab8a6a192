/** What a report says of one recipient whom a mail has not reached. */
export interface Bounce {
  recipient: string;
  /** `delayed` means that the server is still trying. */
  action: 'failed' | 'delayed';
  /** As in `'5.1.1'` (RFC 3463). */
  status?: string;
  /** What the refusing server said. */
  diagnostic?: string;
  /** The id of the mail that was not delivered, with its angle brackets. */
  messageId?: string;
}

export const AUTOMATIC = Symbol('automatic');

/** On the envelope of an item that its own format marks as automatic, as Outlook does by its class. */
export interface StatedAutomatic {
  [AUTOMATIC]?: Bounce[];
}
