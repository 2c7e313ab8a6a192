// What an item is, and the marks that its store keeps on it ([MS-OXCMSG], section 2.2.1).
import type { MailFlag, MailKind } from '../../formats/envelope.js';
import { parseMessageId } from '../../formats/headers/ids.js';
import type { Bounce } from '../../formats/mail/bounce.js';
import type { Address } from '../contract.js';
import { isSmtp } from './people.js';
import type { Properties } from './properties.js';
import { TAG } from './tags.js';

/** A class may be extended after a dot, as a custom form's is. */
const KINDS: [RegExp, MailKind][] = [
  [/^ipm\.appointment(\.|$)/, 'appointment'],
  [/^ipm\.(contact|distlist)(\.|$)/, 'contact'],
  [/^ipm\.task(\.|$)/, 'task'],
  [/^ipm\.stickynote(\.|$)/, 'note'],
  [
    /^(ipm)?$|^report\.|^ipm\.(note|post|schedule\.meeting|taskrequest|microsoft |outlook\.recall|recall|sharing|infopath)/,
    'mail',
  ],
];
export const MESSAGE_FLAG = { read: 0x01, unsent: 0x08 };
const MESSAGE_STATUS = { deleted: 0x08, answered: 0x200 };
const REPLY_VERBS = [102, 103];
export const FOLLOW_UP = 2;

/** In lower case. */
export const classOf = (message: Properties): string =>
  message.text(TAG.messageClass)?.slice(0, 255).toLowerCase() ?? '';

export function kindOf(message: Properties): MailKind {
  const messageClass = classOf(message);
  return KINDS.find(([pattern]) => pattern.test(messageClass))?.[1] ?? 'other';
}

/** What an attendee answers, if the item is a reply to a meeting request. A TNEF may have the older names of classes. */
export function replyOf(message: Properties): string | undefined {
  const letter = /^ipm\.(?:schedule\.meeting\.resp\.|microsoft schedule\.mtgresp)([pnta])/.exec(classOf(message))?.[1];
  return letter && ({ p: 'ACCEPTED', n: 'DECLINED' }[letter] ?? 'TENTATIVE');
}

/** The method of iCalendar (RFC 5546), if the item is a message about a meeting. */
export function methodOf(message: Properties): string | undefined {
  if (replyOf(message)) return message.isTrue(TAG.isCounterProposal) ? 'COUNTER' : 'REPLY';
  const verb = /^ipm\.(?:schedule\.meeting\.|microsoft schedule\.mtg)(req|canceled|cncl)/.exec(classOf(message))?.[1];
  return verb && (verb === 'req' ? 'REQUEST' : 'CANCEL');
}

export function flagsOf(message: Properties, kind: MailKind): MailFlag[] {
  const [flags = 0, status = 0, verb = 0] = [TAG.messageFlags, TAG.messageStatus, TAG.lastVerb].map((tag) =>
    message.number(tag),
  );
  const marks: [MailFlag, boolean | number][] = [
    ['seen', flags & MESSAGE_FLAG.read],
    ['answered', REPLY_VERBS.includes(verb) || status & MESSAGE_STATUS.answered],
    ['flagged', message.number(TAG.flagStatus) === FOLLOW_UP],
    // Contacts and appointments are never sent.
    ['draft', kind === 'mail' && flags & MESSAGE_FLAG.unsent],
    ['deleted', message.isTrue(TAG.imapDeleted) || status & MESSAGE_STATUS.deleted],
  ];
  return marks.filter(([, isSet]) => isSet).map(([flag]) => flag);
}

/** For a report or an automatic reply, those whom it says were not reached. `undefined` for any other item. */
export function bouncesOf(message: Properties, recipients: Map<Address, Properties>): Bounce[] | undefined {
  const messageClass = classOf(message);
  if (!/^report\.|^ipm\.note\.rules\.\w*(oof|reply)template/.test(messageClass)) return undefined;
  const isDelayed = messageClass.endsWith('.delayed.dr');
  if (!isDelayed && !messageClass.endsWith('.ndr')) return [];
  const messageId = parseMessageId(message.text(TAG.originalMessageId));
  const isReported = (row: Properties): boolean =>
    [TAG.nonDeliveryReason, TAG.nonDeliveryDiagnostic, TAG.supplementaryInfo].some((tag) => row.bytes(tag));
  return [...recipients]
    .filter(([{ address }, row]) => isSmtp(address) && isReported(row))
    .map(([{ address }, row]) => {
      const diagnostic = row.text(TAG.supplementaryInfo);
      const status = diagnostic?.match(/(?<![\d.])[45]\.\d{1,3}\.\d{1,3}(?!\.?\d)/)?.[0];
      return { recipient: address, action: isDelayed ? 'delayed' : 'failed', status, diagnostic, messageId };
    });
}
