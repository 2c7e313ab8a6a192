import { findFirstField, MESSAGE_RULES, scanHeaderBlock } from '../../formats/headers/header-block.js';
import { HeaderFields } from '../../formats/headers/header-fields.js';
import { isText } from '../../formats/mail/roles.js';
import { KIB } from '../../io/limits.js';
import type { Work } from '../../io/work.js';
import { decoderFor } from './decoders.js';
import { EVIDENCE, endsLinesWithCr, weighFields } from './evidence.js';
import { readingOf } from './reading.js';
import { findSign } from './signs.js';
import { absenceOf, withholdingOf } from './withheld.js';

const USUAL_HEADER_BYTES = 4 * KIB;
export const LONGEST_HEADER_BYTES = 32 * KIB;

/** The header block that content opens with, if it is regular and mail software plainly wrote it. */
function soundHeaderOf(bytes: Buffer, length = USUAL_HEADER_BYTES): HeaderFields | undefined {
  const opening = bytes.toString('latin1', 0, length);
  const first = findFirstField(opening);
  if (!first || first.start > 0 !== opening.startsWith('From ') || endsLinesWithCr(opening)) return undefined;
  const { fields, bodyStart, isIrregular } = scanHeaderBlock(opening, first.start, false, MESSAGE_RULES);
  if (isIrregular) return undefined;
  if (bodyStart === undefined)
    return length < LONGEST_HEADER_BYTES ? soundHeaderOf(bytes, LONGEST_HEADER_BYTES) : undefined;
  if (weighFields(opening, fields, true) < EVIDENCE.machine) return undefined;
  const header = new HeaderFields(bytes.toString('latin1', 0, bodyStart), fields, false);
  return first.hasTitle && !header.has('from') ? undefined : header;
}

/**
 * The header and the decoded body of a mail that is one text, and on which no rule of the parser has anything to say.
 * Any other mail gives `undefined`.
 */
export function soleTextOf(bytes: Buffer, work: Work): { fields: HeaderFields; content: Buffer } | undefined {
  const fields = soundHeaderOf(bytes);
  const type = fields && (fields.contentType.value || 'text/plain');
  if (!type || !isText(type)) return undefined;
  const body = bytes.subarray(fields.text.length);
  const reading = readingOf(fields, { peek: (length) => body.toString('latin1', 0, length), isDelimiter: () => false });
  if (reading.hasAmbiguousBytes || reading.hasAmbiguousStructure || reading.encoding === 'uuencode') return undefined;
  const decoder = decoderFor(reading.encoding, work);
  const content = decoder.decode(body, true);
  const part = { fields, reading, parent: undefined };
  if (decoder.problem || decoder.hasFooter || absenceOf(part) || withholdingOf(part, content, true)) return undefined;
  return type === 'text/plain' && findSign(content, 0, content.length, work) >= 0 ? undefined : { fields, content };
}
