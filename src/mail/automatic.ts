import type { Part } from '../engine/part.js';
import type { Envelope } from '../formats/envelope.js';

const MAIL_SYSTEM = /^(mailer-?daemon|mail-?daemon|mail\.delivery\.\w+)(@|$)/i;
/** RFC 3834, section 5, and the fields that responders used before it. */
const AUTOMATIC_FIELDS: [name: string, value: RegExp][] = [
  ['auto-submitted', /^(?!no\b)\w/i],
  ['precedence', /^auto[_-]?reply/i],
  ['x-autoreply', /^(?!no\b|false\b)/i],
  ['x-autorespond', /^/],
  ['x-failed-recipients', /@/],
  // RFC 5321, section 4.5.5: notifications have no address to which a reply could go.
  ['return-path', /^<\s?(mailer-daemon)?>/i],
  ['content-type', /^multipart\/report/i],
];

/** Whether a mail's header says that a program sent it, and that it must not be answered. */
export function saysAutomatic({ headers, from }: Envelope): boolean {
  for (const [name, pattern] of AUTOMATIC_FIELDS) {
    const value = headers.get(name);
    if (value !== undefined && pattern.test(value)) return true;
  }
  return from !== undefined && MAIL_SYSTEM.test(from.address || from.name);
}

/** RFC 3464, and RFC 6533 for UTF-8. */
export function isDeliveryStatus({ declaredType }: Part): boolean {
  return declaredType === 'message/delivery-status' || declaredType === 'message/global-delivery-status';
}

/** A person may write from such an address or under such a subject too, so it only makes a mail worth a look. */
export function looksLikeBounce({ from, subject = '' }: Envelope): boolean {
  return (
    /^post_?master(@|$)/i.test(from?.address ?? '') ||
    /^(undeliver|returned mail|delivery (status|fail|notif)|failure notice|mail delivery)/i.test(subject)
  );
}
