import { wideEncodingOf } from '../../codecs/text/plain-text.js';
import { hasAt } from '../../io/bytes.js';
import { isLabelled } from '../context.js';
import type { Clues } from '../contract.js';
import { EVIDENCE, hasBody, hasEvidence } from './evidence.js';

const MAIL_LABEL = /^(message\/(rfc822|global|news|x-emlx)|application\/mbox)$/;

/**
 * How much evidence it takes to call content a mail or a mailbox. Text often quotes headers, so the more surely it is
 * labelled as something else, the more it takes. `undefined`: no evidence is enough.
 */
export function evidenceNeeded(clues: Clues): number | undefined {
  const { declaredType = '', namedType = '' } = clues;
  // A mail that is pasted into a body leaves that whole; and these types hold header blocks by definition.
  if (clues.origin?.isBody || declaredType.endsWith('-headers')) return undefined;
  if (isLabelled(clues)) return EVIDENCE.fields;
  if (MAIL_LABEL.test(declaredType) || MAIL_LABEL.test(namedType)) return EVIDENCE.typed;
  if (declaredType.startsWith('message/')) return undefined;
  if (declaredType.startsWith('text/') || namedType === 'text/x-diff') return EVIDENCE.multipart;
  // Whoever hands us a `.txt` as the input expects it to hold something.
  if (namedType.startsWith('text/') && !(clues.origin?.isInput && namedType === 'text/plain')) return EVIDENCE.machine;
  return clues.filename || !clues.origin?.isInput ? EVIDENCE.addressed : EVIDENCE.formed;
}

/** A mail may have binary parts, but it opens with text. */
function opensWithText(contents: Buffer, { isText }: Clues): boolean {
  return isText || wideEncodingOf(contents) !== undefined || !contents.subarray(0, 16).includes(0);
}

export function recognizeMail(contents: Buffer, clues: Clues): string | undefined {
  const needed = evidenceNeeded(clues);
  // A mail without fields starts with its empty line.
  const isHeaderless = isLabelled(clues) && clues.isText && (hasAt(contents, 0, '\n') || hasAt(contents, 0, '\r\n'));
  if (needed === undefined || !opensWithText(contents, clues) || !(isHeaderless || hasEvidence(contents, needed)))
    return undefined;
  // A text file of headers alone would give one empty part.
  if (clues.namedType?.startsWith('text/') && needed > EVIDENCE.typed && !hasBody(contents)) return undefined;
  return clues.declaredType === 'message/global' ? clues.declaredType : 'message/rfc822';
}
