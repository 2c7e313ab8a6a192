import { isNamed, KEYWORDS, named } from './named-tags.js';

/** The MAPI properties that every message is asked for ([MS-OXPROPS]). */
export const TAG = {
  messageClass: 0x001a,
  subject: 0x0037,
  submitTime: 0x0039,
  replyEntries: 0x004f,
  transportHeaders: 0x007d,
  nonDeliveryReason: 0x0c04,
  nonDeliveryDiagnostic: 0x0c05,
  recipientType: 0x0c15,
  supplementaryInfo: 0x0c1b,
  deliveryTime: 0x0e06,
  messageFlags: 0x0e07,
  messageStatus: 0x0e17,
  body: 0x1000,
  rtf: 0x1009,
  html: 0x1013,
  messageId: 0x1035,
  references: 0x1039,
  inReplyTo: 0x1042,
  originalMessageId: 0x1046,
  lastVerb: 0x1081,
  flagStatus: 0x1090,
  displayName: 0x3001,
  modified: 0x3008,
  attachData: 0x3701,
  shortFilename: 0x3704,
  attachMethod: 0x3705,
  longFilename: 0x3707,
  shortPath: 0x3708,
  longPath: 0x370d,
  mimeTag: 0x370e,
  contentBase: 0x3711,
  contentId: 0x3712,
  contentLocation: 0x3713,
  internetCodePage: 0x3fde,
  locale: 0x3ff1,
  messageCodePage: 0x3ffd,
  recipientFlags: 0x5ffd,
  trackStatus: 0x5fff,
  isCounterProposal: named('appointment', 0x8257),
  imapDeleted: named('common', 0x8570),
  categories: KEYWORDS,
};

export type PersonTags = Record<'name' | 'addressType' | 'address' | 'entryId' | 'smtp', number>;

/** The properties that describe each person of a message. */
export const PERSON = {
  representing: { name: 0x0042, addressType: 0x0064, address: 0x0065, entryId: 0x0041, smtp: 0x5d02 },
  sender: { name: 0x0c1a, addressType: 0x0c1e, address: 0x0c1f, entryId: 0x0c19, smtp: 0x5d01 },
  recipient: { name: 0x3001, addressType: 0x3002, address: 0x3003, entryId: 0x0fff, smtp: 0x39fe },
  receivedBy: { name: 0x0040, addressType: 0x0075, address: 0x0076, entryId: 0x003f, smtp: 0x5d07 },
  receivedFor: { name: 0x0044, addressType: 0x0077, address: 0x0078, entryId: 0x0043, smtp: 0x5d08 },
  creator: { name: 0x3ff8, addressType: 0x4022, address: 0x4023, entryId: 0x3ff9, smtp: 0x5d0a },
  lastModifier: { name: 0x3ffa, addressType: 0x4024, address: 0x4025, entryId: 0x3ffb, smtp: 0x5d0b },
} satisfies Record<string, PersonTags>;

/** The recipients' names as Outlook shows them. */
export const DISPLAYED = { to: 0x0e04, cc: 0x0e03, bcc: 0x0e02 };

/** Read only for an appointment, a task or a contact, as are a contact's fields and the named properties. */
export const ITEM_TAG = {
  importance: 0x0017,
  sensitivity: 0x0036,
  start: 0x0060,
  end: 0x0061,
  created: 0x3007,
  searchKey: 0x300b,
};
const isOfContact = (tag: number): boolean => tag >> 8 === 0x3a;

export const TYPE = { object: 0x0d, ansi: 0x1e, unicode: 0x1f, time: 0x40, binary: 0x102 };
/** The types whose values state their lengths. */
export const VARIABLE_TYPES = [TYPE.object, TYPE.ansi, TYPE.unicode, TYPE.binary];
/** The size of each type whose values all have one size, of at most eight bytes ([MS-OXCDATA], section 2.11.1). */
export const FIXED_BYTES: ReadonlyMap<number, number> = new Map([
  [0x0b, 1],
  [0x02, 2],
  ...[0x03, 0x04, 0x0a].map((type) => [type, 4] as const),
  ...[0x05, 0x06, 0x07, 0x14, TYPE.time].map((type) => [type, 8] as const),
]);
/** The bit of a type that makes it a list. */
export const LIST = 0x1000;

export const tagsIn = (...groups: Record<string, number>[]): ReadonlySet<number> =>
  new Set(groups.flatMap((group) => Object.values(group)));

export const BODY_TAGS: ReadonlySet<number> = new Set([TAG.body, TAG.html, TAG.rtf]);
/** The properties that hold content. Each of the others must be within `maxHeaderBytes`. */
export const CONTENT_TAGS: ReadonlySet<number> = new Set([...BODY_TAGS, TAG.attachData]);
/** Those that describe a message, a recipient or an attachment. */
export const ENVELOPE_TAGS: ReadonlySet<number> = new Set(
  [...tagsIn(TAG, ...Object.values(PERSON))].filter((tag) => !CONTENT_TAGS.has(tag)),
);
const LATER_TAGS: ReadonlySet<number> = new Set([...BODY_TAGS, ...tagsIn(DISPLAYED, ITEM_TAG)]);

/** Whether we ever ask for a property. */
export const isKept = (tag: number): boolean =>
  ENVELOPE_TAGS.has(tag) || LATER_TAGS.has(tag) || isOfContact(tag) || isNamed(tag);
