import { hasAt, isWhiteSpace } from '../../../io/bytes.js';
import { isLabelled } from '../../context.js';
import type { ExpanderPlugin } from '../../contract.js';
import { EVIDENCE, hasEvidence } from '../evidence.js';
import { evidenceNeeded } from '../recognize.js';
import { expandMbox, hasSecondMail, isSeparatorAt } from './mbox.js';

export const mboxPlugin: ExpanderPlugin = {
  name: 'mbox',
  types: ['application/mbox'],
  stableBytes: true,
  recognize(contents, clues) {
    let start = hasAt(contents, 0, '\xef\xbb\xbf') ? 3 : 0;
    while (isWhiteSpace(contents[start])) start++;
    if (!hasAt(contents, start, 'From ')) return undefined;
    if (isLabelled(clues)) return 'application/mbox';
    const needed = evidenceNeeded(clues);
    if (needed === undefined || !isSeparatorAt(contents, start)) return undefined;
    const mails = contents.subarray(contents.indexOf('\n', start) + 1);
    // Where no label speaks against it, the separator is evidence enough.
    if (needed > EVIDENCE.typed && !hasEvidence(mails, needed)) return undefined;
    // Delivery agents leave the separator on a single mail.
    const isOneMail = [clues.declaredType, clues.namedType].includes('message/rfc822') && !hasSecondMail(mails);
    return isOneMail ? undefined : 'application/mbox';
  },
  expand: expandMbox,
};
