import { envelopeOf } from '../../formats/headers/envelope.js';
import { MailHeaders } from '../../formats/headers/mail-headers.js';
import { isText } from '../../formats/mail/roles.js';
import { andThen } from '../../io/lazy.js';
import type { Work } from '../../io/work.js';
import { type Context, standalone } from '../context.js';
import type { Envelope, PlainText } from '../contract.js';
import { decoderFor } from './decoders.js';
import { prepareMailHeaders } from './envelope-reader.js';
import type { PartEvent } from './events.js';
import { EVIDENCE, weighFields } from './evidence.js';
import { Leftovers } from './leftovers.js';
import { MimeParser } from './parser.js';
import { PartLabels } from './part-labels.js';
import { findSign } from './signs.js';
import { absenceOf, ciphertextInHtml, withholdingOf } from './withheld.js';

/** The parts that follow the header, if they are one or two with nothing wrong around them. */
function partsIn(parser: MimeParser, context: Context): PartEvent[] | undefined {
  const leftovers = new Leftovers(context);
  const parts: PartEvent[] = [];
  for (let event = parser.next(); event.kind !== 'end'; event = parser.next()) {
    if (event.kind === 'outside') leftovers.skip(event.bytes, event, undefined);
    else if (event.kind === 'part' && event.level < 2 && parts.length < 2) parts.push(event);
    else return undefined;
  }
  const isSound = !parser.isUnclosed && !parser.ambiguity && !leftovers.fault && !leftovers.hasText;
  return isSound && parts.length > 0 && !parts[0].parent?.hasAmbiguousStructure ? parts : undefined;
}

function textOf(part: PartEvent, mail: MailHeaders, message: Envelope, work: Work): PlainText | undefined {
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
  const context = standalone(work);
  const parser = new MimeParser(context, false);
  parser.feed(bytes, true);
  parser.next();
  const { fields } = parser;
  const type = fields.contentType.value || 'text/plain';
  if (fields.isIrregular || !(isText(type) || type === 'multipart/alternative')) return undefined;
  // With less evidence, the content may yet be typed as something else.
  if (!fields.has('from') || weighFields(fields.text, fields.index, true) < EVIDENCE.machine) return undefined;
  const headers = new MailHeaders(fields, context);
  return andThen(headers.isReady ? undefined : prepareMailHeaders(headers, parser), () => {
    const message = envelopeOf(headers, { work, readsEnvelopes: true });
    const texts = partsIn(parser, context)?.map((part) => textOf(part, headers, message, work));
    return texts?.every((text) => text !== undefined) ? texts : undefined;
  });
}
