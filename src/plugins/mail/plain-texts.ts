import { envelopeOf } from '../../formats/headers/envelope.js';
import { findFirstField, MESSAGE_RULES, scanHeaderBlock } from '../../formats/headers/header-block.js';
import { HeaderFields } from '../../formats/headers/header-fields.js';
import { MailHeaders } from '../../formats/headers/mail-headers.js';
import { isText } from '../../formats/mail/roles.js';
import { andThen } from '../../io/lazy.js';
import { KIB } from '../../io/limits.js';
import type { Work } from '../../io/work.js';
import { type Context, completed } from '../context.js';
import type { Envelope, PlainText } from '../contract.js';
import { decoderFor } from './decoders.js';
import { prepareMailHeaders } from './envelope-reader.js';
import type { PartEvent } from './events.js';
import { EVIDENCE, endsLinesWithCr, weighFields } from './evidence.js';
import { Leftovers } from './leftovers.js';
import { MimeParser } from './parser.js';
import { PartLabels } from './part-labels.js';
import { readingOf } from './reading.js';
import { findSign } from './signs.js';
import { absenceOf, ciphertextInHtml, withholdingOf } from './withheld.js';

const USUAL_HEADER_BYTES = 4 * KIB;
const LONGEST_HEADER_BYTES = 32 * KIB;

type Stored = Pick<PartEvent, 'fields' | 'reading' | 'parent' | 'bytes'>;

/** What follows the mail's header, for the rules that look at it. */
class Body {
  readonly bytes: Buffer;

  constructor(bytes: Buffer) {
    this.bytes = bytes;
  }

  peek(length: number): string {
    return this.bytes.toString('latin1', 0, length);
  }

  isDelimiter(): boolean {
    return false;
  }
}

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

/** The two parts of a sound `alternative` with nothing around them. */
function alternativesIn(bytes: Buffer, context: Context): Stored[] | undefined {
  const parser = new MimeParser(context, false);
  const leftovers = new Leftovers(context);
  const parts: Stored[] = [];
  parser.feed(bytes, true);
  for (let event = parser.next(); event.kind !== 'end'; event = parser.next()) {
    if (event.kind === 'header') continue;
    if (event.kind === 'outside') leftovers.skip(event.bytes, event, undefined);
    else if (event.kind === 'part' && event.level === 1 && parts.length < 2) parts.push(event);
    else return undefined;
  }
  const isSound = !parser.isUnclosed && !parser.ambiguity && !leftovers.fault && !leftovers.hasText;
  return isSound && parts.length === 2 && !parts[0].parent?.hasAmbiguousStructure ? parts : undefined;
}

function storedParts(fields: HeaderFields, bytes: Buffer, work: Work): Stored[] | undefined {
  const type = fields.contentType.value;
  if (type === 'multipart/alternative') return alternativesIn(bytes, completed({ work }));
  if (type && !isText(type)) return undefined;
  const body = new Body(bytes.subarray(fields.text.length));
  return [{ fields, reading: readingOf(fields, body), parent: undefined, bytes: body.bytes }];
}

function textOf(part: Stored, mail: MailHeaders, message: Envelope, work: Work): PlainText | undefined {
  const { fields, reading } = part;
  if (reading.hasAmbiguousBytes || reading.hasAmbiguousStructure || reading.encoding === 'uuencode') return undefined;
  const headers = part.parent ? new MailHeaders(fields, { work }, mail) : mail;
  const labels = new PartLabels(headers);
  const { contentType, charset, disposition, contentId, modified, statedSize } = labels;
  const type = contentType ?? 'text/plain';
  if (!labels.isReady || labels.filename || !isText(type) || (disposition ?? 'inline') !== 'inline') return undefined;
  const decoder = decoderFor(reading.encoding, work);
  const content = decoder.decode(part.bytes, true);
  if (decoder.problem || decoder.hasFooter || absenceOf(part) || withholdingOf(part, content, true)) return undefined;
  if (type === 'text/plain' ? findSign(content, 0, content.length, work) >= 0 : ciphertextInHtml(content))
    return undefined;
  return { type, content, contentType, charset, disposition, contentId, modified, statedSize, headers, message };
}

/** The entries of a mail that is only a text, in one form or two, and on which no rule has anything to say. */
export function plainTextsOf(bytes: Buffer, work: Work): PlainText[] | undefined | Promise<PlainText[] | undefined> {
  const fields = soundHeaderOf(bytes);
  const parts = fields && storedParts(fields, bytes, work);
  if (!parts) return undefined;
  const context = { work, readsEnvelopes: true };
  const headers = new MailHeaders(fields, context);
  const preparing = headers.isReady
    ? undefined
    : prepareMailHeaders(headers, new Body(bytes.subarray(fields.text.length)));
  return andThen(preparing, () => {
    const message = envelopeOf(headers, context);
    const texts = parts.map((part) => textOf(part, headers, message, work));
    return texts.every((text) => text !== undefined) ? texts : undefined;
  });
}
