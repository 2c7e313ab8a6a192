import { withoutUtf16 } from '../../../codecs/text/plain-text.js';
import { hasAt, isWhiteSpace, LF } from '../../../io/bytes.js';
import { isLabelled, onFirstUse } from '../../context.js';
import type { Clues, ExpanderPlugin } from '../../contract.js';
import { EVIDENCE, endsLinesWithCr, hasEvidence } from '../evidence.js';
import { evidenceNeeded } from '../recognize.js';
import { hasSecondMail, isPatchAt, isSeparatorAt, POSTMARK, SEPARATOR_BYTES } from './separator.js';

const MBOX = 'application/mbox';

/** The content from its first separator on, as bytes with lines that end in LF; `undefined` if it starts otherwise. */
function fromFirstSeparator(contents: Buffer): Buffer | undefined {
  const bytes = withoutUtf16(contents);
  let start = hasAt(bytes, 0, '\xef\xbb\xbf') ? 3 : 0;
  while (isWhiteSpace(bytes[start])) start++;
  if (!hasAt(bytes, start, 'From ') && !hasAt(bytes, start, POSTMARK)) return undefined;
  if (!endsLinesWithCr(bytes.toString('latin1', start, start + SEPARATOR_BYTES)))
    return start > 0 ? bytes.subarray(start) : bytes;
  return Buffer.from(bytes.toString('latin1', start).replaceAll('\r', '\n'), 'latin1');
}

function isMailbox(box: Buffer, clues: Clues): boolean {
  const mails = box.subarray(box.indexOf(LF) + 1);
  if (hasAt(box, 0, POSTMARK))
    return box.length - mails.length <= POSTMARK.length + 2 && hasEvidence(mails, EVIDENCE.typed);
  if (isLabelled(clues)) return true;
  const needed = evidenceNeeded(clues);
  // Delivery agents leave the separator on a single mail.
  const isOneMail = clues.declaredType === 'message/rfc822' || clues.namedType === 'message/rfc822';
  if (isOneMail && !hasSecondMail(mails)) return false;
  // A patch is a file in its own right, whose headers are part of it.
  if (needed === undefined || !isSeparatorAt(box, 0) || isPatchAt(box, 0)) return false;
  // Where no label speaks against it, the separator is evidence enough.
  return needed <= EVIDENCE.addressed || hasEvidence(mails, needed);
}

/** The mbox family, and MMDF. */
export const mboxPlugin: ExpanderPlugin = {
  name: 'mbox',
  types: [MBOX],
  stableBytes: true,
  recognize(contents, clues) {
    const box = clues.origin?.isBody && clues.isText ? undefined : fromFirstSeparator(contents);
    return box && isMailbox(box, clues) ? MBOX : undefined;
  },
  expand: onFirstUse(async () => (await import('./mbox.js')).expandMbox),
};
